#pragma once

#include "inference/posterior.hpp"
#include "results/store/fit_file.hpp"
#include "results/tables/document.hpp"
#include "workflows/run/prepared_study.hpp"

namespace isard::workflows {

struct TableRequest {
    std::string fit;
    std::vector<double> thresholds;  ///< by default the fit's own; an export takes one, by default the tightest
    std::string adjust;
    std::vector<std::string> transforms;
};

/// The posterior table of a stored fit.
results::Document table(const TableRequest& request, const Context& context);

/// The accepted particles. With a sink they go to it as CSV, and the document has only the messages.
results::Document export_particles(const TableRequest& request, const Context& context, const TextSink& csv = {});

/// Warns if an ODE takes a compartment below zero in the accepted runs.
Messages check_replays_stay_positive(const results::FitFile& file, const PreparedStudy& prepared);

}  // namespace isard::workflows
