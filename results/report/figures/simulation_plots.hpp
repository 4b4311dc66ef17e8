#pragma once

#include "analysis/intervals.hpp"
#include "analysis/trajectories.hpp"
#include "results/report/figures/svg.hpp"

namespace isard::results {

/// A panel for each observable and selection. `bands` go with the layout's outputs.
std::vector<Figure> simulation_figures(const analysis::TrajectoryLayout& layout,
                                       const std::vector<analysis::Bands>& bands, bool is_synthetic);

}  // namespace isard::results
