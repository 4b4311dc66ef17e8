#pragma once

#include <span>

#include "inference/diagnostics.hpp"
#include "inference/ranking.hpp"

/// Quick checks that every posterior gets. Each adds to the diagnostics only if it has something to report.
namespace isard::inference {

/// Fewer accepted simulations leave only two or three beyond each end of a 95% interval.
inline constexpr std::size_t fewest_accepted = 100;

/// The fit's own diagnostics, and those on its state and its failed runs.
Diagnostics run_diagnostics(const Fit& fit);
/// Thresholds that keep few particles, and ties at their tolerances.
void diagnose_thresholds(const Ranking& ranking, const std::vector<double>& thresholds, Diagnostics& diagnostics);
/// Always reports the effective sample size.
void diagnose_weights(double effective_size, std::size_t particles, Diagnostics& diagnostics);
/// A posterior that piles up at a bound of its prior. `size` is its effective size.
void diagnose_bounds(const Fit& fit, std::size_t parameter, std::span<const double> values,
                     std::span<const double> weights, double size, Diagnostics& diagnostics);
/// A posterior that a tighter tolerance would narrow. The particles are in order of distance, and not adjusted.
void diagnose_narrowing(const Fit& fit, std::size_t parameter, std::span<const double> values,
                        std::span<const double> weights, Diagnostics& diagnostics);
/// Observations that the particles with these indices almost never reach. No weights means equal ones.
void diagnose_misfit(const Fit& fit, const SimulationTable& table, std::span<const std::uint32_t> indices,
                     std::span<const double> weights, Diagnostics& diagnostics);

}  // namespace isard::inference
