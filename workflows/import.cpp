#include "workflows/import.hpp"

#include <fmt/format.h>

#include "abc/distances/pilot.hpp"
#include "results/store/fit_writer.hpp"
#include "results/store/imported_table.hpp"
#include "results/store/output_file.hpp"
#include "study/methods.hpp"
#include "workflows/run/fit_checks.hpp"
#include "workflows/table.hpp"

namespace isard::workflows {

results::Document import_table(const ImportRequest& request, const Context& context) {
    results::ImportedTable source(request.table, request.observed, request.parameters);
    for (const std::string& name : source.unused_columns())
        context.announce(
            {.notes = {fmt::format("The column '{}' of {} holds words, and is not used.", name, request.table)}});
    inference::Settings settings{.distance = "euclidean"};
    if (!request.thresholds.empty()) settings.thresholds = inference::checked_thresholds(request.thresholds);
    inference::Fit fit{settings, &study::sampler_for(settings), request.parameters, {}, source.observations()};

    results::check_output(request.output, request.force, {request.table, request.observed});
    results::OutputFile output(request.output, request.force);
    results::FitWriter writer(output.draft_path(), request.output, {}, fit, context.threads);
    std::shared_ptr<const abc::Distance> distance;
    const inference::Executor measured = abc::with_pilot_distances(
        [&](const inference::BatchRequest& /*batch*/, const inference::BlockSink& sink) { source.read(sink); }, fit,
        distance);
    measured({}, [&](const inference::Block& block) {
        fit.count(block);
        writer.append(block);
    });
    fit.settings.simulations = fit.simulations;
    writer.finish(fit, final_checks(context));
    output.publish();
    context.wrote(FileKind::results, request.output);
    return table({request.output}, context);
}

}  // namespace isard::workflows
