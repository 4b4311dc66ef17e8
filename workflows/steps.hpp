#pragma once

#include "analysis/step_error.hpp"
#include "workflows/context.hpp"

/// Every command that runs the binomial engine either chooses its step or checks it.
namespace isard::workflows {

/// Whether its runs take steps that stand for continuous time.
bool has_step_error(const study::Study& study);

/// A warning if the test's step is too long, with one that would do.
Messages check_step(const analysis::StepTest& test, const analysis::Execution& execution);

/// If the study's step is automatic, this sets it to one that suits all the tests, and says so. Otherwise it warns of
/// the first that the step is too long for.
Messages settle_step(study::Study& study, const std::vector<analysis::StepTest>& tests, const Context& context);

/// Sets an automatic step to one that suits the study's data, and says so. It depends on the study alone.
Messages choose_step_for_data(study::Study& study, const Context& context);

}  // namespace isard::workflows
