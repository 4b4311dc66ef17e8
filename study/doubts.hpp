#pragma once

#include "study/study.hpp"
#include "study/survey_simulator.hpp"

namespace isard::study {

/// Warnings of what is valid, but will not do what its author most likely meant.
Remarks doubts_about(const Study& study);
/// Warnings of a fit that cannot mean what it seems to.
Remarks doubts_about_fit(const Study& study, const SurveySimulator& simulator);

}  // namespace isard::study
