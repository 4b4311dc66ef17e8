#pragma once

#include <optional>

#include "results/tables/document.hpp"
#include "workflows/figure_folder.hpp"
#include "workflows/simulation_setup.hpp"

namespace isard::workflows {

struct SensitivityRequest {
    std::string study;
    study::Overrides overrides;
    std::string quantity;  ///< an observable, or "R0"
    std::string at;
    std::optional<std::uint64_t> samples;
    std::optional<std::uint64_t> seed;
    FigureFolder figures;
};

/// Sobol indices over the study's priors.
results::Document sensitivity(const SensitivityRequest& request, const Context& context);

}  // namespace isard::workflows
