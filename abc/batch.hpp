#pragma once

#include <functional>
#include <limits>
#include <span>

#include "abc/shared_names.hpp"
#include "inference/block.hpp"
#include "inference/settings.hpp"
#include "priors/joint_prior.hpp"

namespace isard::abc {

/// What is to be fitted. The prior and the simulator must outlive it.
struct Problem {
    const priors::JointPrior& prior;
    const Simulator& simulator;
    Settings settings;
};

/// A batch of simulations. It is plain numbers, so that it can be sent to another process.
/// Rejection is one batch from 0 to `simulations`, with the other members at their defaults.
struct BatchRequest {
    std::uint64_t begin = 0;
    std::uint64_t end = 0;
    double cutoff = std::numeric_limits<double>::infinity();
    std::vector<double> proposal;  ///< empty to draw from the prior
};

/// Runs the batch's simulations from index `begin` up to `end` on the calling thread; many threads may call at once.
/// No simulation depends on how the batch is cut into blocks. A distance that needs a pilot is left at 0.
Block simulate(const Problem& problem, const BatchRequest& batch, std::uint64_t begin, std::uint64_t end);

/// Hands the sink what simulate() gives for the batch: in order, in blocks of any size, one call at a time.
/// It may take them from threads, other machines, shards or a checkpoint. Returning early interrupts the fit.
using Executor = std::function<void(const BatchRequest& batch, const BlockSink& sink)>;

/// Such as "beta = 0.2, gamma = 0.1".
std::string describe_values(const std::vector<std::string>& names, std::span<const double> values);

}  // namespace isard::abc
