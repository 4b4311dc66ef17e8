// A prior predictive check (Gelman et al. 2020, "Bayesian workflow"): what a few runs from the priors show of a study.
#pragma once

#include "analysis/execution.hpp"
#include "inference/fit.hpp"
#include "study/survey_simulator.hpp"

namespace isard::analysis {

struct PriorCheck {
    struct Constant {
        std::string series;
        bool is_zero;
    };
    struct Outside {
        std::string row;
        double observed, lowest, highest;
    };

    std::size_t runs = 0;
    std::size_t failed = 0;
    std::string first_failure;
    std::vector<Constant> constant;       ///< series that are the same in every run
    std::vector<std::string> impossible;  ///< rows that have no probability under any run
    std::vector<Outside> outside;         ///< other rows that lie far beyond every simulated survey
};

/// It depends on the study alone. What a few hundred runs suggest is confirmed by some thousands, if they are cheap.
PriorCheck check_priors(const study::SurveySimulator& simulator, const Execution& execution);

/// For a simulator that is not run for a check: what lies outside the runs that its fit made from the priors.
PriorCheck check_stored_runs(const inference::Fit& fit, const inference::SimulationTable& table);

}  // namespace isard::analysis
