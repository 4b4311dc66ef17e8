#pragma once

#include <functional>
#include <limits>
#include <span>

#include "inference/block.hpp"

namespace isard::inference {

/// A batch of simulations that a sampler asks for. It is plain numbers, so that it can be sent to another process.
struct BatchRequest {
    std::uint64_t begin = 0;
    std::uint64_t end = 0;
    double cutoff = std::numeric_limits<double>::infinity();  ///< a run beyond this distance is of no use
    std::vector<double> proposal;  ///< in the sampler's own form; empty to draw from the prior
    /// So many simulations fill the engines' lanes, and are dealt out together.
    std::uint64_t smallest_part = 64;
    std::uint64_t runs_each = 1;  ///< of the model, in one simulation
};

/// Hands the sink what Sampler::simulate() gives for the batch: in order, in blocks of any size, one call at a time.
/// It may take them from threads, other machines, shards or a checkpoint. Returning early interrupts the fit.
using Executor = std::function<void(const BatchRequest& batch, const BlockSink& sink)>;

/// Such as "beta = 0.2, gamma = 0.1".
std::string describe_values(const std::vector<std::string>& names, std::span<const double> values);

}  // namespace isard::inference
