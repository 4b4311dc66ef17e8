#pragma once

#include "analysis/scenarios.hpp"
#include "results/report/figures/svg.hpp"

namespace isard::results {

/// Each scenario's trajectory, and its differences from the baseline at the last time. It needs the bands.
std::vector<Figure> scenario_figures(const analysis::ScenarioComparison& comparison, bool is_synthetic);

}  // namespace isard::results
