#pragma once

#include <optional>

#include "results/tables/document.hpp"
#include "workflows/figure_folder.hpp"
#include "workflows/simulation_setup.hpp"
#include "workflows/times.hpp"

namespace isard::workflows {

struct SimulateRequest {
    SetupRequest setup;
    TimesRequest times;  ///< by default those of the study's data
    std::optional<std::uint64_t> runs;
    std::vector<std::string> by;  ///< strata
    std::string incidence;        ///< as the key of a [[data]] block
    FigureFolder figures;
};

/// Trajectories. With a sink they go to it, and the document has only the messages. CSV comes while they are made.
results::Document simulate(const SimulateRequest& request, const Context& context, const TableSinks& sinks = {});

}  // namespace isard::workflows
