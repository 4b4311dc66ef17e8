#pragma once

#include <span>

#include "results/report/figures/plot.hpp"

namespace isard::results {

/// Quantiles of one predicted value.
struct Band {
    /// Values that are NaN are left out. No weights means equal ones.
    static Band of(std::span<const double> values, std::span<const double> weights = {});

    double lower_95, lower_50, median, upper_50, upper_95;
};

struct Trajectory {
    std::string name;
    std::vector<double> times;
    std::vector<Band> bands;
    bool is_at_points = false;  ///< drawn as a bar at each time, not as a ribbon
};

struct ObservedPoint {
    double time, value;
    double lower, upper;  ///< its 95% interval, or NaN
};

struct TrajectoryPanel {
    std::string title;
    Axis y;
    std::vector<Trajectory> trajectories;  ///< with the same names in every panel
    std::vector<ObservedPoint> observed;
};

/// A course that is alone shows its 50% band too. The result has no name, title or caption yet.
Plot trajectory_plot(const std::vector<TrajectoryPanel>& panels, const Timeline& timeline);

}  // namespace isard::results
