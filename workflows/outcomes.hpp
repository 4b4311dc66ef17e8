#pragma once

#include <optional>

#include "results/tables/document.hpp"
#include "workflows/figure_folder.hpp"
#include "workflows/simulation_setup.hpp"
#include "workflows/times.hpp"

namespace isard::workflows {

struct OutcomesRequest {
    SetupRequest setup;
    TimesRequest times;  ///< at which courses are compared; the last ends the runs
    std::optional<std::uint64_t> runs;
    std::vector<std::string> observe;  ///< what courses are clustered on; by default every observable
    std::optional<std::uint64_t> most_clusters;
    std::optional<double> quiet_span;
    FigureFolder figures;
};

/// How often and when the infection fades out, and the kinds of course that runs take.
results::Document outcomes(const OutcomesRequest& request, const Context& context);

/// Adds an output that is 1 while any infection is present, and otherwise 0. Returns false if no state is infected.
/// Amounts that decay never reach 0, so under half an animal, or a millionth in a pool, counts as none.
bool add_presence_output(model::FlatModel& flat);

}  // namespace isard::workflows
