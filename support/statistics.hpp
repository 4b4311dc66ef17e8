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
/// Interpolates linearly; at equal weights these are R's and NumPy's defaults. NaN if there are no values.
std::vector<double> quantiles(std::span<const double> values, std::span<const double> weights,
                              std::span<const double> probabilities);
Summary summarise(std::span<const double> values, std::span<const double> weights = {});

bool are_equal(std::span<const double> weights);

/// Kish's effective sample size.
double effective_size(std::span<const double> weights);
/// Weights that add up to 1, from their logs. All 0 if every log is minus infinity.
std::vector<double> weights_from_logs(std::span<const double> logs);
/// Sets to 0 the weights that are too small to matter even together. They must add up to 1.
void drop_negligible(std::vector<double>& weights);
/// ln(e^a + e^b).
double log_of_sum(double a, double b);
/// `count` rising positions, each picked in proportion to its weight. `offset` is a uniform draw.
std::vector<std::size_t> systematic_resample(std::span<const double> weights, std::size_t count, double offset);

}  // namespace isard
