// Sobol's variance-based sensitivity indices: first-order ones by the estimator of Saltelli et al. (2010), and total
// ones by that of Jansen (1999), with percentile bootstrap intervals. A sample takes parameters + 3 runs. One of them
// repeats a draw with other random numbers, which measures the model's own stochasticity, so that it can be taken out
// of the total indices.
#pragma once

#include <functional>
#include <span>

#include "analysis/execution.hpp"
#include "analysis/intervals.hpp"
#include "priors/joint_prior.hpp"

namespace isard::analysis {

/// Shares of the variance, with 95% bootstrap intervals. The lists are empty if under two samples have all their
/// values.
struct SobolIndices {
    std::vector<IntervalEstimate> first_order;  ///< for each parameter
    std::vector<IntervalEstimate> total;        ///< with its interactions with other parameters
    IntervalEstimate stochasticity;             ///< what is left when all parameters are known
    double mean = 0;
    double variance = 0;
    std::size_t samples = 0;
    std::size_t runs = 0;
    std::size_t dropped = 0;  ///< samples in which a run failed
};

/// Gives one value for each run, or NaN. Its randomness may depend only on the run's index. Many threads call it at
/// once.
using Quantity =
    std::function<std::vector<double>(std::span<const std::uint64_t> indices, std::span<const double> parameters)>;

/// An InputError if the runs for so many samples would not fit in memory.
void require_memory_for_sobol(std::size_t samples, std::size_t parameters);

/// The indices need independent parameters, so constraints are an InputError.
SobolIndices sobol_indices(const priors::JointPrior& prior, const Quantity& quantity, std::size_t samples,
                           std::uint64_t seed, const Execution& execution);

}  // namespace isard::analysis
