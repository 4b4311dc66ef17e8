// Gaussian kernel density estimation on binned values, with the normal-reference bandwidth and with reflection at the
// bounds of the support (Silverman 1986, Density Estimation for Statistics and Data Analysis).
#pragma once

#include <span>

#include "results/report/figures/svg.hpp"

namespace isard::results {

/// The curve from `low` to `high`. Weight that would fall past the bounds is folded back.
/// No weights means equal ones.
std::vector<Point> density_curve(std::span<const double> values, std::span<const double> weights, double low,
                                 double high, double lower_bound, double upper_bound);

}  // namespace isard::results
