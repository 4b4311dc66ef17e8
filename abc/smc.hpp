#pragma once

#include <functional>

#include "abc/fit.hpp"
#include "abc/round.hpp"

namespace isard::abc {

/// Runs a round, and hands the sink its blocks with their distances. Returns false if it was interrupted.
using RoundRunner = std::function<bool(const Round& round, const BlockSink& sink)>;

/// The effective sample size that SMC keeps up within a budget.
double smc_target_size(std::uint64_t budget);

/// Adds the generations to the fit, and a note on why they ended.
void run_smc(const Problem& problem, const RoundRunner& run_round, int threads, Fit& fit);

}  // namespace isard::abc
