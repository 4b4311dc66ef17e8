#pragma once

#include "analysis/outcomes.hpp"
#include "results/tables/document.hpp"

namespace isard::results {

Document outcomes_document(const analysis::Outcomes& outcomes);

}  // namespace isard::results
