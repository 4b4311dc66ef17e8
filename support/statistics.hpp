#pragma once

#include <cstddef>
#include <span>
#include <vector>

namespace isard {

// Weights need not add up to 1. No weights means equal ones.

struct Summary {
    double mean = 0;
    double sd = 0;
    double lower = 0;  ///< the 2.5% quantile
    double median = 0;
    double upper = 0;  ///< the 97.5% quantile
};

struct Moments {
    double mean = 0;
    double variance = 0;  ///< unbiased; NaN for a single value
};

Moments moments(std::span<const double> values, std::span<const double> weights = {});
/// Interpolates linearly. At equal weights this is type 7 of Hyndman and Fan (1996), R's and NumPy's default.
/// NaN if there are no values.
std::vector<double> quantiles(std::span<const double> values, std::span<const double> weights,
                              std::span<const double> probabilities);
Summary summarise(std::span<const double> values, std::span<const double> weights = {});

bool are_equal(std::span<const double> weights);

/// The effective sample size of Kish (1965): the square of the weights' sum, over the sum of their squares.
double effective_size(std::span<const double> weights);
/// Weights that add up to 1, from their logs. All 0 if every log is minus infinity.
std::vector<double> weights_from_logs(std::span<const double> logs);
/// Sets to 0 the weights that are too small to matter even together. They must add up to 1.
void drop_negligible(std::vector<double>& weights);
/// ln(e^a + e^b).
double log_of_sum(double a, double b);
/// Systematic resampling (Kitagawa 1996): `count` evenly spaced points on the cumulative weights, shifted together by
/// the uniform draw `offset`. The positions rise, and each comes its expected number of times, rounded up or down.
std::vector<std::size_t> systematic_resample(std::span<const double> weights, std::size_t count, double offset);

}  // namespace isard
