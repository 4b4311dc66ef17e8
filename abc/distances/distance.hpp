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

    static DistanceInputs of(const Fit& fit, const Block& pilot) {
        return {fit.observations, fit.prior ? &*fit.prior : nullptr, pilot};
    }
};

/// A distance between two sets of statistics. Each is first turned into a point, which pays when it is used often.
class Distance {
public:
    virtual ~Distance() = default;

    [[nodiscard]] virtual std::size_t point_size() const = 0;
    virtual void to_point(std::span<const double> statistics, std::span<double> point) const = 0;
    /// Of two points.
    [[nodiscard]] virtual double between(std::span<const double> observed, std::span<const double> simulated) const = 0;
    /// Each observation's part in the distance between two sets of statistics.
    [[nodiscard]] virtual std::vector<double> contributions(std::span<const double> observed,
                                                            std::span<const double> simulated) const = 0;
    /// For a trained distance: the same, had the data been these.
    [[nodiscard]] virtual std::unique_ptr<Distance> retrained(std::span<const double> data,
                                                              const DistanceInputs& inputs) const;

    [[nodiscard]] std::vector<double> point_of(std::span<const double> statistics) const;
    /// The points of a block's simulations, one after another.
    [[nodiscard]] std::vector<double> points_of(const Block& block) const;
    /// Sets the distance from the `observed` statistics of each run that neither failed nor stopped early.
    void measure(Block& block, std::span<const double> observed) const;
};

/// What a distance declares of itself, and how to make it. registry.cpp lists them.
struct DistanceType {
    std::string_view name;
    std::unique_ptr<Distance> (*make)(const DistanceInputs& inputs, Diagnostics& diagnostics);
    bool needs_pilot = false;
    /// It is fitted to one model's parameters, near the data. So models cannot share it, and other data need it anew.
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
