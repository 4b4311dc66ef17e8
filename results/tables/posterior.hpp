#pragma once

#include "abc/posterior.hpp"
#include "results/tables/document.hpp"

namespace isard::results {

/// A row for each parameter at each threshold, with the diagnostics in words.
Document posterior_document(const inference::Fit& fit, const abc::Posterior& posterior);

}  // namespace isard::results
