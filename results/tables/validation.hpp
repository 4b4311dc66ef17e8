#pragma once

#include "abc/diagnostics/validation.hpp"
#include "results/tables/document.hpp"

namespace isard::results {

/// The table, with the judgements as its conclusions, and notes on how it was done.
Document validation_document(const inference::Fit& fit, const abc::Validation& validation);
/// Those of its conclusions that speak against the fit.
std::vector<std::string> validation_warnings(const inference::Fit& fit, const abc::Validation& validation);

}  // namespace isard::results
