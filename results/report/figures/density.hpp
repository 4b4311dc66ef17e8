#pragma once

#include <span>

#include "results/report/figures/svg.hpp"

namespace isard::results {

/// A Gaussian kernel estimate from `low` to `high`. Weight that would fall past the bounds is folded back.
/// No weights means equal ones.
std::vector<Point> density_curve(std::span<const double> values, std::span<const double> weights, double low,
                                 double high, double lower_bound, double upper_bound);

}  // namespace isard::results
