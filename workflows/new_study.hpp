#pragma once

#include "results/tables/document.hpp"
#include "workflows/context.hpp"

namespace isard::workflows {

/// Writes an example into a folder; by default the starter. The document has only messages.
results::Document new_study(const std::string& folder, const std::string& example, bool force, const Context& context);

std::vector<std::string> example_names();

}  // namespace isard::workflows
