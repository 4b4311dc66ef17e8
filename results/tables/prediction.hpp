#pragma once

#include <optional>

#include "analysis/prediction.hpp"
#include "results/tables/document.hpp"

namespace isard::results {

Document prediction_document(const inference::Fit& fit, const analysis::Prediction& prediction,
                             const std::optional<analysis::Forecast>& forecast);

/// The rows at the observations alone.
Table prediction_table(const inference::Fit& fit, const analysis::Prediction& prediction);
Messages prediction_warnings(const analysis::Prediction& prediction);

}  // namespace isard::results
