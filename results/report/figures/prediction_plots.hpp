#pragma once

#include "analysis/prediction.hpp"
#include "results/report/figures/svg.hpp"

namespace isard::results {

/// The data against the fresh runs, if there are any, and then against the replays.
std::vector<Figure> prediction_figures(const study::Study& study,
                                       const std::vector<inference::Observation>& observations,
                                       const analysis::Prediction& prediction);

std::vector<Figure> forecast_figures(const study::Study& study, const std::vector<inference::Observation>& observations,
                                     const analysis::Forecast& forecast);

}  // namespace isard::results
