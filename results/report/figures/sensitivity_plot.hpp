#pragma once

#include "analysis/sobol.hpp"
#include "results/report/figures/svg.hpp"

namespace isard::results {

Figure sensitivity_figure(const analysis::SobolIndices& indices, const std::vector<std::string>& parameters,
                          const std::string& quantity);

}  // namespace isard::results
