// The smoothed trajectories of a fit by likelihood: for each draw, one run of the hidden process given all the data.
// The fit keeps only the random streams that the run had. From those it is run again here, for any outputs at any
// times.
#pragma once

#include "analysis/replicates.hpp"
#include "inference/fit.hpp"
#include "study/survey_simulator.hpp"

namespace isard::analysis {

/// A fit with its simulations.
struct StoredFit {
    const inference::Fit& fit;
    const inference::SimulationTable& table;
    std::string path;  ///< for errors
};

/// For a stored run that comes out otherwise when it is run again.
inline constexpr const char* replay_hint =
    "the file was changed, or was made with other system libraries; its tables still hold, "
    "but to predict, fit again";

/// As runs.collect(), but run i follows the trajectory of the stored simulation runs.indices[i]. After the last
/// observation it goes on with new random numbers, from runs.seed. The model's first outputs must be the simulator's
/// series. A run that does not give its stored values counts as failed.
ReplicateValues smoothed_trajectories(const Replicates& runs, const StoredFit& stored,
                                      const study::SurveySimulator& simulator, const Execution& execution);

}  // namespace isard::analysis
