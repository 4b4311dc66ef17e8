#pragma once

#include <array>
#include <cstdint>
#include <vector>

namespace isard::bench {

// The same models as a careful researcher would write them by hand, one run at a time.

/// The animals after 7,300 days of models/herd.model.
std::vector<double> plain_herd(std::size_t runs, std::uint64_t seed);
/// The animals ever infected after 100 days of models/sir.model.
std::vector<double> plain_sir(std::size_t runs, std::uint64_t seed);
/// The last count of the chamois study, with parameters from its priors.
std::vector<double> plain_chamois(std::size_t runs, std::uint64_t seed);

inline constexpr std::array<double, 10> ode_times = {0, 17, 34, 51, 68, 85, 102, 119, 136, 153};
/// The prevalence at those times in models/outbreak.model, for each pair of beta and gamma.
std::vector<double> plain_odeint(const std::vector<double>& parameters, double relative_tolerance);

}  // namespace isard::bench
