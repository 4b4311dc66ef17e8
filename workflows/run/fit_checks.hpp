#pragma once

#include "results/store/fit_writer.hpp"
#include "study/survey_simulator.hpp"
#include "workflows/context.hpp"

namespace isard::workflows {

/// The checks that end every complete fit, and are stored with it: whether its intervals cover and, given the
/// simulator of a model, whether its step is short enough. Without one, whether the data lie among the runs.
/// A request to stop leaves the fit incomplete.
/// The context and the simulator must outlive the result.
results::FitWriter::Check final_checks(const Context& context, const study::SurveySimulator* simulator = nullptr);

}  // namespace isard::workflows
