#pragma once

#include <functional>

#include "abc/batch.hpp"
#include "inference/fit.hpp"

namespace isard::abc {

/// Runs a batch, and hands the sink its blocks with their distances. Returns false if it was interrupted.
using BatchRunner = std::function<bool(const BatchRequest& batch, const BlockSink& sink)>;

/// The effective sample size that SMC keeps up within a budget.
double smc_target_size(std::uint64_t budget);

/// Adds the generations to the fit, and a note on why they ended.
void run_smc(const Problem& problem, const BatchRunner& run_batch, int threads, Fit& fit);

}  // namespace isard::abc
