#pragma once

#include <optional>

#include "results/tables/document.hpp"
#include "workflows/figure_folder.hpp"
#include "workflows/simulation_setup.hpp"
#include "workflows/times.hpp"

namespace isard::workflows {

struct ScenariosRequest {
    SetupRequest setup;
    TimesRequest times;
    std::optional<std::uint64_t> runs;
    std::string baseline;  ///< by default the first scenario that sets nothing, or else the study's own values
    FigureFolder figures;
};

/// Runs each of the study's scenarios on the same seeds and parameter draws, and compares it with the baseline.
results::Document scenarios(const ScenariosRequest& request, const Context& context);

}  // namespace isard::workflows
