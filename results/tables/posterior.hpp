#pragma once

#include "inference/posterior.hpp"
#include "results/tables/document.hpp"

namespace isard::results {

/// A row for each parameter at each threshold, with the diagnostics in words.
Document posterior_document(const inference::Fit& fit, const inference::Posterior& posterior);

}  // namespace isard::results
