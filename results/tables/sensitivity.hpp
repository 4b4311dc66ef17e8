#pragma once

#include "analysis/sensitivity.hpp"
#include "results/tables/document.hpp"

namespace isard::results {

/// Such as "I at time 12".
std::string target_name(const analysis::SensitivityTarget& target, const Timeline& timeline);

Document sensitivity_document(const analysis::SobolIndices& indices, const std::vector<std::string>& parameters,
                              const std::string& quantity);

}  // namespace isard::results
