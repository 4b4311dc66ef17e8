#pragma once

#include "results/tables/document.hpp"
#include "study/study.hpp"
#include "workflows/context.hpp"

namespace isard::workflows {

/// Reads a model or a study with everything that it names, and shows what was understood.
results::Document check(const std::string& path, const study::Overrides& overrides, const Context& context);

}  // namespace isard::workflows
