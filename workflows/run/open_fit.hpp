#pragma once

#include "results/store/fit_file.hpp"
#include "workflows/context.hpp"

namespace isard::workflows {

/// Opens a fit, whether it is finished, was stopped or killed, or is still running. A shard is an InputError.
/// `derive` adds derived quantities to those of its study, each as NAME=FORMULA.
results::FitFile open_fit(const std::string& path, const Context& context, const std::vector<std::string>& derive = {});

/// Whether the path names a fit, not a model or a study.
bool is_fit_path(const std::string& path);

}  // namespace isard::workflows
