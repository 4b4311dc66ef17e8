#pragma once

#include "abc/shared_names.hpp"
#include "inference/block.hpp"
#include "inference/fit.hpp"

namespace isard::abc {

/// The fit's first simulations from the prior, as many as `most` and as fit in about 64 MB.
/// A fit by likelihood stores few, so it gets new draws, with parameters alone.
Block prior_simulations(const Fit& fit, const SimulationTable& table, std::uint64_t most);

/// Up to `count` different rows of runs that did not fail, chosen at random.
std::vector<std::size_t> pick_trials(const Block& block, std::size_t count, std::uint64_t seed,
                                     std::uint64_t stream = 0);

}  // namespace isard::abc
