#pragma once

#include "study/study.hpp"
#include "study/survey_simulator.hpp"

namespace isard::study {

/// Warnings of what is valid, but will not do what its author most likely meant.
Messages study_warnings(const Study& study);
/// For what is computed in continuous time: a warning if the model is meant to be discrete.
Messages continuous_time_warnings(const Study& study);
/// Warnings of series that end before runs to that time do.
Messages series_warnings(const Study& study, double last_time);
/// Warnings of a fit that cannot mean what it seems to.
Messages fit_warnings(const Study& study, const SurveySimulator& simulator, const inference::Settings& settings);

/// The same, for a study whose simulator is another program.
Messages outside_fit_warnings(const Study& study, const inference::Settings& settings);

}  // namespace isard::study
