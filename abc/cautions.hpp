#pragma once

#include <span>

#include "abc/ranking.hpp"

namespace isard::abc {

/// The fit's own messages, and what its state and its failed runs call for.
Messages messages_on_run(const Fit& fit);
/// On thresholds that keep few particles, and on ties at their cuts.
void caution_on_cuts(const Ranking& ranking, const std::vector<double>& thresholds, Messages& messages);
void caution_on_weights(double effective_size, std::size_t particles, Messages& messages);
/// On a posterior that piles up at a bound of its prior.
void caution_on_bounds(const Fit& fit, std::size_t parameter, std::span<const double> values,
                       std::span<const double> weights, Messages& messages);

/// Warns of observations that the particles with these indices almost never reach. No weights means equal ones.
void caution_on_misfit(const Fit& fit, const SimulationTable& table, std::span<const std::uint32_t> indices,
                       std::span<const double> weights, Messages& messages);

}  // namespace isard::abc
