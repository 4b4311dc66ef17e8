#pragma once

#include <optional>

#include "results/tables/document.hpp"
#include "workflows/figure_folder.hpp"
#include "workflows/simulation_setup.hpp"
#include "workflows/times.hpp"

namespace isard::workflows {

struct OutcomesRequest {
    SetupRequest setup;
    TimesRequest times;  ///< at which trajectories are compared; the last ends the runs
    std::optional<std::uint64_t> runs;
    std::vector<std::string> observe;  ///< what trajectories are clustered on; by default every observable
    std::optional<std::uint64_t> max_clusters;
    std::optional<double> min_absence;
    FigureFolder figures;
};

/// How often and when the infection fades out, and the clusters into which the runs' trajectories fall.
results::Document outcomes(const OutcomesRequest& request, const Context& context);

}  // namespace isard::workflows
