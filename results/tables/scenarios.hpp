#pragma once

#include "analysis/scenarios.hpp"
#include "results/tables/document.hpp"

namespace isard::results {

Document scenarios_document(const analysis::ScenarioComparison& comparison);

}  // namespace isard::results
