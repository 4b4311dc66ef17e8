#pragma once

#include <functional>

#include "abc/batch.hpp"
#include "inference/fit.hpp"

namespace isard::abc {

/// Throws the InputError that sample() would, without simulating.
void check_problem(const Problem& problem);

/// A fit of the problem before any simulation.
Fit empty_fit(const Problem& problem);

/// Runs the fit. `on_block` gets every simulation once, in order of index from 0, with its distance.
/// Batches follow each other without gaps, and the result depends on the problem alone. So a checkpoint needs only the
/// executor's blocks: to resume, extend or merge, call this again with an executor that hands over the saved ones
/// before it simulates.
Fit sample(const Problem& problem, const Executor& executor, const BlockSink& on_block, int threads);

/// Rejection on simulations made elsewhere, which `source` hands over in order, each with a distance of 0 or infinity.
Fit adopt(Fit fit, const std::function<void(const BlockSink&)>& source, const BlockSink& on_block);

}  // namespace isard::abc
