#pragma once

#include <memory>
#include <span>
#include <string_view>

#include "abc/shared_names.hpp"
#include "inference/fit.hpp"

namespace isard::abc {

/// A distance takes what it needs from this many first simulations, the pilot, so later ones change no distance.
inline constexpr std::uint64_t pilot_size = 10'000;

/// What a distance may be made from. It need not outlive the distance.
struct DistanceInputs {
    const std::vector<Observation>& observations;
    const priors::JointPrior* prior;  ///< null for imported simulations
    const Block& pilot;               ///< may be empty unless the distance needs one
    std::uint64_t seed = 1;

    static DistanceInputs of(const Fit& fit, const Block& pilot) {
        return {fit.observations, fit.prior ? &*fit.prior : nullptr, pilot, fit.settings.seed};
    }
};

/// A simulation to train a distance on.
struct TrainingRow {
    std::span<const double> point;
    std::span<const double> parameters;
};

/// A distance between two sets of statistics. Each is first turned into a point, which pays when it is used often.
class Distance {
public:
    virtual ~Distance() = default;

    [[nodiscard]] virtual std::size_t point_size() const = 0;
    virtual void to_point(std::span<const double> statistics, std::span<double> point) const = 0;
    /// Of two points.
    [[nodiscard]] virtual double between(std::span<const double> observed, std::span<const double> simulated) const = 0;
    /// Each observation's part in the distance between two sets of statistics. A trained distance has no such parts.
    [[nodiscard]] virtual std::vector<double> contributions(std::span<const double> observed,
                                                            std::span<const double> simulated) const;
    /// For a trained distance: one that tells these simulations apart more sharply, and puts further away all that
    /// this one puts beyond them. They must be those nearest to the `observed` point. Its points are the same.
    [[nodiscard]] virtual std::shared_ptr<const Distance> refined(std::span<const double> observed,
                                                                  std::span<const TrainingRow> nearest) const;

    [[nodiscard]] std::vector<double> point_of(std::span<const double> statistics) const;
    /// The points of a block's simulations, one after another.
    [[nodiscard]] std::vector<double> points_of(const Block& block) const;
    /// Sets the distance from the `observed` statistics of each run that neither failed nor stopped early.
    void measure(Block& block, std::span<const double> observed) const;
};

/// Refines a trained distance in stages: on the quarter of the pilot nearest the `observed` point, and then each time
/// on the nearer half. `points` begin with the pilot's. Its runs without a finite distance are left out.
std::shared_ptr<const Distance> refined_on_pilot(std::shared_ptr<const Distance> distance,
                                                 std::span<const double> observed, const Block& pilot,
                                                 std::span<const double> points);

/// What a distance declares of itself, and how to make it. registry.cpp lists them.
struct DistanceType {
    std::string_view name;
    std::unique_ptr<Distance> (*make)(const DistanceInputs& inputs, Diagnostics& diagnostics);
    bool needs_pilot = false;
    /// It is fitted to one model's parameters, so models cannot share it. It is to be refined near the data.
    bool is_trained = false;
    /// Set if it is a sum of one term for each observation, which lets runs stop early.
    DistanceTerm term = nullptr;
};

const std::vector<DistanceType>& distance_types();
/// Null if there is none of that name.
const DistanceType* find_distance(std::string_view name);
/// For a name that was checked.
const DistanceType& distance_named(std::string_view name);

}  // namespace isard::abc
