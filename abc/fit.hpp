#pragma once

#include <optional>
#include <span>

#include "abc/block.hpp"
#include "abc/diagnostics.hpp"
#include "abc/settings.hpp"
#include "priors/joint_prior.hpp"

namespace isard::abc {

/// Weighted draws from a posterior.
struct Particles {
    std::vector<std::uint64_t> indices;  ///< of their simulations
    std::vector<double> distances;
    std::vector<double> weights;              ///< they add up to 1
    std::vector<std::vector<double>> values;  ///< one list for each parameter

    [[nodiscard]] std::size_t size() const { return indices.size(); }
    /// The parameters of one particle.
    [[nodiscard]] std::vector<double> at(std::size_t particle) const;
    /// Those of the first particle, then of the second, ...
    [[nodiscard]] std::vector<double> by_rows() const;
    /// Those at these positions, with their weights rescaled.
    [[nodiscard]] Particles subset(std::span<const std::size_t> positions) const;
    /// Call rescale_weights() after the last.
    void add(std::uint64_t index, double distance, double weight, std::span<const double> parameters);
    void rescale_weights();
};

/// The state of SMC after one batch of simulations.
struct Generation {
    std::uint64_t simulations = 0;    ///< spent so far, this batch's included
    std::uint64_t stopped_early = 0;  ///< this batch's runs that were stopped early as hopeless
    double tolerance = 0;             ///< NaN under the `likelihood` distance
    double power = 0;                 ///< of the likelihood, up to 1; NaN under other distances
    double effective_size = 0;
    Particles particles;
};

/// All that a fit found, but for its table of simulations.
struct Fit {
    /// Adds the block to the counts of simulations and failures.
    void count(const Block& block);

    Settings settings;
    std::vector<std::string> parameters;
    std::optional<priors::JointPrior> prior;  ///< empty for imported simulations
    std::vector<Observation> observations;

    bool is_complete = true;
    std::uint64_t simulations = 0;  ///< made; SMC may leave some of its budget
    std::uint64_t failed = 0;
    std::vector<Failure> failures;        ///< the first few
    std::vector<Generation> generations;  ///< SMC's; the last is the posterior
    Diagnostics diagnostics;              ///< about the run as a whole
};

}  // namespace isard::abc
