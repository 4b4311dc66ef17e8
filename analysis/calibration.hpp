// Simulation-based calibration (Talts, Betancourt, Simpson, Vehtari and Gelman 2018) of a fit by likelihood. Each trial
// draws parameters from the prior, simulates a survey, and fits it by the same method. If the method is exact, the true
// values fall evenly within their posteriors.
#pragma once

#include "abc/diagnostics/validation.hpp"
#include "analysis/smoothing.hpp"

namespace isard::analysis {

/// The simulator is the fit's. The request may have no thresholds and no adjustment.
abc::Validation calibrate_by_refitting(const StoredFit& stored, const study::SurveySimulator& simulator,
                                       const abc::ValidationRequest& request, const Execution& execution);

/// A rough guess of how long that will take, from timing some runs of the model.
double seconds_to_calibrate(const StoredFit& stored, const study::SurveySimulator& simulator,
                            const abc::ValidationRequest& request);

}  // namespace isard::analysis
