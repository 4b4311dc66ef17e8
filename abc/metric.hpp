#pragma once

#include <span>

#include "abc/shared_names.hpp"
#include "inference/block.hpp"
#include "inference/fit.hpp"

namespace isard::abc {

/// `euclidean` and `learned` take what they need from the first simulations, so later ones change no distance.
inline constexpr std::uint64_t pilot_size = 10'000;
constexpr bool needs_pilot(Distance distance) {
    return distance == Distance::euclidean || distance == Distance::learned;
}

/// A distance between two sets of statistics. Each is first turned into a point, which pays when it is used often.
class Metric {
public:
    /// `pilot` matters only if the distance needs one. What the user should know is added to `messages`.
    Metric(Distance distance, const Fit& fit, const Block& pilot, Diagnostics& diagnostics);

    /// The same distance, had the data been these. Only `learned` changes, since it is trained near the data.
    [[nodiscard]] Metric around(std::span<const double> data, const Fit& fit, const Block& pilot) const;

    [[nodiscard]] std::size_t point_size() const { return observed_point_.size(); }
    void to_point(std::span<const double> statistics, std::span<double> point) const;
    /// The points of a block's simulations, one after another.
    [[nodiscard]] std::vector<double> points_of(const Block& block) const;
    [[nodiscard]] const std::vector<double>& observed_point() const { return observed_point_; }
    [[nodiscard]] double between(std::span<const double> a, std::span<const double> b) const;
    /// Sets the distance from the data of each run that neither failed nor was given up.
    void measure(Block& block) const;
    /// Each observation's part in the distance of one simulation. For `learned`, its part in the euclidean one.
    [[nodiscard]] std::vector<double> parts(std::span<const double> statistics) const;

private:
    void find_scales(const Fit& fit, const Block& pilot, Diagnostics& diagnostics);
    void learn(const Fit& fit, const Block& pilot);
    void place_observed();
    /// Stage 0 compares the scaled statistics, and each later one a set of estimates.
    [[nodiscard]] double gap_at(std::size_t stage, std::span<const double> a, std::span<const double> b) const;

    Distance distance_;
    std::vector<double> observed_;
    std::vector<double> tested_;
    std::vector<double> weights_;
    std::vector<double> factors_;                 ///< the root of the weight, over the scale
    std::vector<std::vector<double>> estimates_;  ///< slopes on the scaled statistics, by stage and then by parameter
    std::vector<double> radii_;  ///< for each stage but the last, the gap within which the next was trained
    std::vector<double> observed_point_;
};

}  // namespace isard::abc
