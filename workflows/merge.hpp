#pragma once

#include "results/tables/document.hpp"
#include "workflows/context.hpp"

namespace isard::workflows {

struct MergeRequest {
    std::vector<std::string> shards;
    std::string output;
    bool force = false;
};

/// Joins shards into the file that one run would have written, and gives its posterior table.
results::Document merge(const MergeRequest& request, const Context& context);

}  // namespace isard::workflows
