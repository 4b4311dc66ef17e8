#pragma once

#include <cmath>
#include <numbers>

#include "inference/state_space_model.hpp"
#include "likelihood/mixture.hpp"

namespace isard::likelihood {

/// A set of parameters, in two forms.
struct Position {
    /// The normal scores of their priors. On that scale the prior is a standard normal, and a whole number is
    /// continuous. All densities in this folder are of the scores.
    Vector scores;
    std::vector<double> parameters;

    [[nodiscard]] double log_prior_density() const {
        return -(scores.squaredNorm() + static_cast<double>(scores.size()) * std::log(2 * std::numbers::pi)) / 2;
    }
};

/// A set of parameters with its likelihood.
struct Draw : Position {
    double log_likelihood = 0;
    std::uint64_t index = 0;  ///< of the stored simulation that has its trajectory
    std::size_t observations_passed = 0;
    std::size_t proposals = 0;         ///< that it took to find one that the prior allows
    std::size_t particles = 1;         ///< of its filter
    std::vector<double> partial_logs;  ///< its filter's log-likelihood after each observation time, if that is kept
    /// If its units move one by one, their log-likelihoods. While a chain is at it, also their trajectories.
    std::vector<double> by_unit;
    inference::Expectations expected;
    std::vector<std::uint64_t> streams;
    std::vector<std::uint64_t> filter_streams;  ///< the first of each unit's filter
};

}  // namespace isard::likelihood
