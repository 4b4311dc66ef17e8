#include "workflows/tables.hpp"

#include <fmt/core.h>

#include <optional>

#include "abc/adjustment.hpp"
#include "results/report/diagnostics.hpp"
#include "results/tables/particles.hpp"
#include "results/tables/posterior.hpp"
#include "support/words.hpp"
#include "workflows/run/open_fit.hpp"

namespace isard::workflows {

results::Document table(const TableRequest& request, const Context& context) {
    const inference::Adjustment adjustment = abc::parse_adjustment(request.adjust, request.transforms);
    const results::FitFile file = open_fit(request.fit, context);
    return results::posterior_document(
        file.fit, inference::posterior(file.fit, *file.table, request.thresholds, adjustment, context.threads));
}

results::Document export_particles(const TableRequest& request, const Context& context, const TextSink& csv) {
    if (request.thresholds.size() > 1) throw InputError("an export has one threshold", "give one number");
    const inference::Adjustment adjustment = abc::parse_adjustment(request.adjust, request.transforms);
    const results::FitFile file = open_fit(request.fit, context);
    const std::optional<double> threshold =
        request.thresholds.empty() ? std::nullopt : std::optional(request.thresholds.front());
    const inference::Sample sample =
        inference::posterior_sample(file.fit, *file.table, threshold, adjustment, context.threads);
    results::Document document{.messages = results::messages_for(sample.diagnostics)};
    if (csv) {
        results::write_particle_csv(sample.particles, file.fit.parameters, context.threads, csv);
    } else {
        document.tables.push_back(results::particle_table(sample.particles, file.fit.parameters));
    }
    return document;
}

Messages check_replays_stay_positive(const results::FitFile& file, const PreparedStudy& prepared) {
    constexpr std::size_t replays = 128;
    if (prepared.study.engine != engine::Kind::ode) return {};
    const inference::Particles draws = inference::equally_weighted(
        inference::posterior_sample(file.fit, *file.table).particles, file.fit.settings.seed, replays);
    const std::vector<engine::RunError> warnings =
        prepared.simulator.warnings({file.fit.settings.seed, draws.indices, draws.by_rows()});
    if (warnings.empty()) return {};
    return {
        {},
        {fmt::format("In {} of {} from the posterior a compartment goes below zero. The first: {}.", warnings.size(),
                     count_of(replays, "run"), study::describe(warnings.front(), prepared.study.model.timeline()))}};
}

}  // namespace isard::workflows
