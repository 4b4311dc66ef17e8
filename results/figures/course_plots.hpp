#pragma once

#include <span>

#include "results/figures/plot.hpp"

namespace isard::results {

/// Quantiles of one predicted value.
struct Band {
    /// Values that are NaN are left out. No weights means equal ones.
    static Band of(std::span<const double> values, std::span<const double> weights = {});

    double lower_95, lower_50, median, upper_50, upper_95;
};

struct Course {
    std::string name;
    std::vector<double> times;
    std::vector<Band> bands;
    bool is_at_points = false;  ///< drawn as a bar at each time, not as a ribbon
};

struct Sighting {
    double time, value;
    double lower, upper;  ///< its 95% interval, or NaN
};

struct CoursePanel {
    std::string title;
    Axis y;
    std::vector<Course> courses;  ///< with the same names in every panel
    std::vector<Sighting> observed;
};

/// A course that is alone shows its 50% band too. The result has no name, title or caption yet.
Plot course_plot(const std::vector<CoursePanel>& panels, const Timeline& timeline);

}  // namespace isard::results
