#include "workflows/tables.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <optional>

#include "results/tables/csv.hpp"
#include "support/parallel.hpp"
#include "support/words.hpp"
#include "workflows/run/open_fit.hpp"

namespace isard::workflows {
namespace {

/// Enough significant digits to show the spread, however far from 0 it lies.
int digits_for(const Summary& summary) {
    const double ratio = std::abs(summary.mean) / summary.sd;
    return ratio > 0 && std::isfinite(ratio) ? std::clamp(static_cast<int>(std::ceil(std::log10(ratio))) + 2, 4, 12)
                                             : 4;
}

void note_dates(const abc::Fit& fit, const abc::Estimate& tightest, results::Document& document) {
    for (std::size_t p = 0; fit.prior && p < fit.parameters.size(); ++p) {
        if (!(*fit.prior)[p].is_of_dates()) continue;
        const Timeline& timeline = fit.prior->timeline();
        const auto date = [&](double time) { return format_date(timeline.date_at(time)); };
        const Summary& summary = tightest.parameters[p];
        document.conclusions.push_back(fmt::format(
            "{} is in {} since {}. Its median is {}, and its 95% interval {} to {}.", fit.parameters[p],
            unit_name(timeline.unit), date(0), date(summary.median), date(summary.lower), date(summary.upper)));
    }
}

}  // namespace

results::Document posterior_document(const abc::Fit& fit, const abc::Posterior& posterior) {
    results::Table table{"posterior",
                         "Posterior",
                         {"threshold", "parameter", "accepted", "tolerance", "mean", "sd", "q2.5", "median", "q97.5"}};
    for (const abc::Estimate& estimate : posterior.estimates) {
        for (std::size_t p = 0; p < fit.parameters.size(); ++p) {
            const Summary& summary = estimate.parameters[p];
            const auto shown = [&](double value) { return results::Number{value, digits_for(summary)}; };
            table.rows.push_back({estimate.threshold, fit.parameters[p], estimate.accepted, estimate.tolerance,
                                  shown(summary.mean), summary.sd, shown(summary.lower), shown(summary.median),
                                  shown(summary.upper)});
        }
    }
    results::Document document{{std::move(table)}, {}, posterior.messages};
    note_dates(fit, posterior.estimates.front(), document);
    return document;
}

results::Document table(const TableRequest& request, const Context& context) {
    const abc::Adjustment adjustment = abc::parse_adjustment(request.adjust, request.transforms);
    const results::FitFile file = open_fit(request.fit, context);
    return posterior_document(file.fit,
                              abc::posterior(file.fit, *file.table, request.thresholds, adjustment, context.threads));
}

results::Document export_particles(const TableRequest& request, const Context& context, const TextSink& csv) {
    if (request.thresholds.size() > 1) throw InputError("an export has one threshold", "give one number");
    const abc::Adjustment adjustment = abc::parse_adjustment(request.adjust, request.transforms);
    const results::FitFile file = open_fit(request.fit, context);
    const std::optional<double> threshold =
        request.thresholds.empty() ? std::nullopt : std::optional(request.thresholds.front());
    const abc::Sample sample = abc::posterior_sample(file.fit, *file.table, threshold, adjustment, context.threads);
    const abc::Particles& particles = sample.particles;
    results::Table table{"particles", "Accepted particles", {"index", "distance", "weight"}};
    std::ranges::copy(file.fit.parameters, std::back_inserter(table.columns));
    const auto cell = [&](std::size_t i, std::size_t column) {
        if (column >= 3) return particles.values[column - 3][i];
        return column == 0   ? static_cast<double>(particles.indices[i])
               : column == 1 ? particles.distances[i]
                             : particles.weights[i];
    };
    if (!csv) {
        for (std::size_t i = 0; i < particles.size(); ++i) {
            table.rows.emplace_back();
            for (std::size_t column = 0; column < table.columns.size(); ++column)
                table.rows.back().emplace_back(results::Number{cell(i, column), 6});
        }
        return {{std::move(table)}, {}, sample.messages};
    }
    constexpr std::size_t rows_in_a_piece = 4096;
    csv(results::render_csv(table));
    const auto format_piece = [&](std::size_t piece) {
        std::string text;
        for (std::size_t i = piece * rows_in_a_piece; i < std::min(particles.size(), (piece + 1) * rows_in_a_piece);
             ++i) {
            for (std::size_t column = 0; column < table.columns.size(); ++column) {
                results::append_csv(text, cell(i, column));
                text += column + 1 < table.columns.size() ? ',' : '\n';
            }
        }
        return text;
    };
    parallel_in_order((particles.size() + rows_in_a_piece - 1) / rows_in_a_piece, context.threads, format_piece, csv);
    return {.messages = sample.messages};
}

Messages check_replays_stay_positive(const results::FitFile& file, const PreparedStudy& prepared) {
    constexpr std::size_t replays = 128;
    if (prepared.study.engine != engine::Kind::ode) return {};
    const abc::Particles draws =
        abc::equally_weighted(abc::posterior_sample(file.fit, *file.table).particles, file.fit.settings.seed, replays);
    const std::vector<engine::RunError> warnings =
        prepared.simulator.warnings({file.fit.settings.seed, draws.indices, draws.by_rows()});
    if (warnings.empty()) return {};
    return {
        {},
        {fmt::format("In {} of {} from the posterior a compartment goes below zero. The first: {}.", warnings.size(),
                     count_of(replays, "run"), study::describe(warnings.front(), prepared.study.model.timeline()))}};
}

}  // namespace isard::workflows
