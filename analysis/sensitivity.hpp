#pragma once

#include <functional>
#include <span>

#include "priors/joint_prior.hpp"

namespace isard::analysis {

/// A share of the variance, with its 95% bootstrap interval.
struct SobolIndex {
    double value = 0;
    double lower = 0;
    double upper = 0;
};

struct Sensitivity {
    std::vector<SobolIndex> first_order;  ///< for each parameter
    std::vector<SobolIndex> total;        ///< with its interactions with other parameters, but none with chance
    SobolIndex chance;                    ///< what is left when all parameters are known
    double mean = 0;
    double variance = 0;
    std::size_t dropped = 0;  ///< samples in which a run failed
};

/// Gives one value for each run, or NaN. Its chance may depend only on the run's index. Many threads call it at once.
using Quantity =
    std::function<std::vector<double>(std::span<const std::uint64_t> indices, std::span<const double> parameters)>;

/// Sobol's indices by the estimators of Saltelli et al. 2010, at parameters + 3 runs for each sample.
/// They need independent parameters, so constraints are an InputError.
Sensitivity sobol_indices(const priors::JointPrior& prior, const Quantity& quantity, std::size_t samples,
                          std::uint64_t seed, int threads);

}  // namespace isard::analysis
