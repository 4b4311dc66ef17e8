#pragma once

#include "analysis/execution.hpp"
#include "inference/simulator.hpp"
#include "priors/joint_prior.hpp"

namespace isard::analysis {

/// Simulator::run(), across the cores.
inference::SimulationResults run_surveys(const inference::Simulator& simulator, const inference::SimulationRequest& all,
                                         const Execution& execution);

/// Runs at draws from the prior, for a check. They share no random numbers with a fit's own.
struct PriorRuns {
    PriorRuns(const inference::Simulator& simulator, const priors::JointPrior& prior, std::size_t count,
              bool draw_survey, const Execution& execution);

    [[nodiscard]] std::span<const double> parameters_of(std::size_t run) const;
    [[nodiscard]] std::span<const double> statistics_of(std::size_t run) const;

    static constexpr std::uint64_t seed = 1;
    std::vector<std::uint64_t> indices;
    std::vector<double> parameters;
    inference::SimulationResults results;
    std::vector<std::size_t> finished;  ///< the runs that did not fail
};

}  // namespace isard::analysis
