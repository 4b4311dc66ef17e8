#pragma once

#include "results/tables/document.hpp"
#include "workflows/context.hpp"

namespace isard::workflows {

struct ImportRequest {
    std::string table;
    std::string observed;
    std::vector<std::string> parameters;
    std::string output;
    std::vector<double> thresholds;
    bool force = false;
};

/// Stores simulations made elsewhere as a rejection fit with the euclidean distance, and gives its posterior table.
results::Document import_table(const ImportRequest& request, const Context& context);

}  // namespace isard::workflows
