// Compares scenarios by common random numbers: run i has the same parameter draw and the same random streams in each,
// so that much of the randomness cancels in the paired differences.
#pragma once

#include "analysis/intervals.hpp"
#include "analysis/simulation_setup.hpp"
#include "support/statistics.hpp"

namespace isard::analysis {

/// The lists by output point hold every quantity at the first time, then at the second, ...
struct ScenarioResult {
    std::string name;
    RunDiagnostics diagnostics;
    std::vector<Summary> summaries;  ///< by output point, over the runs that have a value
    /// By output point, the mean difference from the baseline with its confidence interval. NaN for the baseline.
    std::vector<IntervalEstimate> differences;
    std::vector<Bands> bands;  ///< for each quantity, if they were asked for
};

struct ScenarioComparison {
    Timeline timeline;
    std::vector<double> times;
    std::vector<std::string> quantities;  ///< the observables, and then the presence of infection if the model has any
    std::size_t observable_count = 0;
    std::size_t runs = 0;
    std::vector<ScenarioResult> scenarios;  ///< the baseline first
};

/// By default the baseline is the scenario of that name, or the first that sets nothing, or else the study's own
/// values.
std::vector<study::Scenario> with_baseline_first(const study::Study& study, const std::string& baseline);

struct ScenarioSettings {
    std::vector<study::Scenario> scenarios;  ///< the baseline first
    std::vector<double> times;
    std::size_t runs = 0;
    bool with_bands = false;
};

ScenarioComparison compare_scenarios(const SimulationSetup& setup, const ScenarioSettings& settings,
                                     const Execution& execution);

}  // namespace isard::analysis
