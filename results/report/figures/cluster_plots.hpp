#pragma once

#include "analysis/outcomes.hpp"
#include "results/report/figures/svg.hpp"

namespace isard::results {

/// Each cluster's trajectory; and if the runs could be clustered, the choice of their number and the silhouettes.
std::vector<Figure> cluster_figures(const analysis::Outcomes& outcomes, bool is_synthetic);

}  // namespace isard::results
