#include "workflows/simulate.hpp"

#include <utility>

#include "analysis/limits.hpp"
#include "results/report/figures/simulation_plots.hpp"
#include "results/tables/csv.hpp"
#include "results/tables/run_warnings.hpp"
#include "results/tables/trajectories.hpp"

namespace isard::workflows {
namespace {

analysis::RunDiagnostics stream_csv(const analysis::Replicates& replicates, const analysis::TrajectoryLayout& layout,
                                    const Context& context, const TextSink& csv) {
    // The header waits for the first rows, so that bad input leaves no output.
    std::string header = results::render_csv(results::trajectory_table(layout));
    return replicates.stream(context, results::trajectory_csv_rows(layout), [&](std::string_view rows) {
        csv(std::exchange(header, {}));
        csv(rows);
    });
}

}  // namespace

results::Document simulate(const SimulateRequest& request, const Context& context, const TextSink& csv) {
    LoadedSetup loaded = load_setup(request.setup, context);
    const auto& [setup, messages, is_synthetic] = loaded;
    const study::Study& study = setup.study;
    const bool at_observations = request.times.is_empty() && !study.data.empty();
    const auto layout = analysis::TrajectoryLayout::of(
        study, at_observations ? study.observation_times() : resolve_times(study, request.times, 0, 1), request.by);
    const std::size_t runs = analysis::checked_runs(request.runs.value_or(1));
    request.figures.check({"trajectories"});
    prepare_runs(loaded, layout.outputs(), layout.times, context);
    const model::FlatModel flat = study.flatten(setup.drawn, layout.outputs());
    const analysis::Replicates replicates =
        setup.replicates(flat, analysis::output_points_at(layout.times, flat.outputs.size()), runs);

    results::Document document{.messages = messages};
    if (csv && !request.figures.is_wanted()) {
        document.messages.add(results::run_warnings(stream_csv(replicates, layout, context, csv)));
        return document;
    }
    constexpr double values_per_cell = 10;  // a table's cell, and its text
    if (!csv)
        analysis::require_memory_for(values_per_cell * static_cast<double>(runs) *
                                     static_cast<double>(replicates.output_points.size()));
    const auto [values, diagnostics] = replicates.collect(context);
    document.messages.add(results::run_warnings(diagnostics));
    if (request.figures.is_wanted()) {
        const auto bands = analysis::bands_by_output(values, layout.times.size(), flat.outputs.size());
        request.figures.save(results::simulation_figures(layout, bands, is_synthetic), document.messages);
    }
    if (csv) {
        csv(results::render_csv(results::trajectory_table(layout)));
        csv(results::trajectory_csv_rows(layout)(0, values));
    } else {
        document.tables.push_back(results::trajectory_table(layout, values));
    }
    return document;
}

}  // namespace isard::workflows
