#pragma once

#include <span>
#include <vector>

namespace isard::analysis {

/// The median of one quantity over runs, with its central 50% and 95% intervals.
struct Band {
    /// Values that are NaN are left out.
    static Band of(std::vector<double> values);

    double lower_95, lower_50, median, upper_50, upper_95;
};

/// One quantity's band at each time.
using Bands = std::vector<Band>;

/// The bands of each output. `values` holds each run's outputs at each time, as Replicates gives them.
std::vector<Bands> bands_by_output(std::span<const double> values, std::size_t times, std::size_t outputs);

/// Every `stride`th value, from `first` on.
std::vector<double> strided(std::span<const double> values, std::size_t first, std::size_t stride);

/// A point estimate with its 95% interval.
struct IntervalEstimate {
    double value = 0;
    double lower = 0;
    double upper = 0;
};

/// A binomial proportion with the score interval of Wilson (1927), which stays inside [0, 1] for few successes.
IntervalEstimate estimate_proportion(double successes, double trials);

}  // namespace isard::analysis
