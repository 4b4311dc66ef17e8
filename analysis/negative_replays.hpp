#pragma once

#include "analysis/replicates.hpp"
#include "inference/fit.hpp"
#include "study/survey_simulator.hpp"

namespace isard::analysis {

/// Replays draws from the posterior of an ODE, and counts those that take a compartment below zero. The other engines
/// cannot, so for them it runs nothing.
RunDiagnostics find_negative_replays(const inference::Fit& fit, const inference::SimulationTable& table,
                                     const study::Study& study, const study::SurveySimulator& simulator);

}  // namespace isard::analysis
