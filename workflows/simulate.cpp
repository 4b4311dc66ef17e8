#include "workflows/simulate.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <set>
#include <span>
#include <utility>

#include "analysis/limits.hpp"
#include "analysis/replicates.hpp"
#include "results/report/figures/trajectory_plots.hpp"
#include "results/tables/csv.hpp"
#include "results/tables/run_warnings.hpp"
#include "results/tables/time_columns.hpp"
#include "study/survey_simulator.hpp"

namespace isard::workflows {
namespace {

using Selections = std::vector<std::vector<std::string>>;

/// Every combination of the strata's levels.
Selections selections_by(const model::Strata& strata, const std::vector<std::string>& names) {
    Selections selections(1);
    for (const std::string& name : names) {
        const std::optional<std::size_t> stratum = strata.find_stratum(name);
        if (!stratum || std::ranges::count(names, name) > 1) {
            std::vector<std::string> known(strata.all().size());
            std::ranges::transform(strata.all(), known.begin(), &model::Stratum::name);
            throw InputError(
                fmt::format("--by {}: {}", name, stratum ? "it is given twice" : "the model has no such stratum"),
                stratum ? "give it once" : suggest(name, known));
        }
        Selections longer;
        for (const std::vector<std::string>& selection : selections) {
            for (const std::string& level : strata.all()[*stratum].levels)
                longer.emplace_back(selection).push_back(level);
        }
        selections = std::move(longer);
    }
    return selections;
}

std::vector<double> times_for(const study::Study& study, const TimesRequest& request) {
    if (!request.is_empty() || study.data.empty()) return resolve_times(study, request, 0, 1);
    std::set<double> times;
    for (const study::Dataset& dataset : study.data) {
        for (const data::Record& record : dataset.survey.records) times.insert(record.time);
    }
    return {times.begin(), times.end()};
}

/// What stands between a row's run and its observables.
std::vector<std::vector<results::Value>> row_keys(const Timeline& timeline, const std::vector<double>& times,
                                                  const Selections& selections) {
    std::vector<std::vector<results::Value>> keys;
    for (const double time : times) {
        for (const std::vector<std::string>& selection : selections) {
            results::add_time_values(keys.emplace_back(), timeline, time);
            keys.back().insert(keys.back().end(), selection.begin(), selection.end());
        }
    }
    return keys;
}

analysis::Replicates::BatchFormatter csv_rows(const std::vector<std::vector<results::Value>>& keys,
                                              std::size_t observables) {
    std::vector<std::string> texts;
    for (const std::vector<results::Value>& key : keys) {
        std::string& text = texts.emplace_back();
        for (const results::Value& value : key)
            value.text() != nullptr ? results::append_csv(text += ',', *value.text())
                                    : results::append_csv(text += ',', value.number()->value);
    }
    return [texts = std::move(texts), observables](std::size_t first_run, std::span<const double> values) {
        std::string text;
        for (std::size_t row = 0; row * observables < values.size(); ++row) {
            text += std::to_string(first_run + row / texts.size() + 1);
            text += texts[row % texts.size()];
            for (const double value : values.subspan(row * observables, observables))
                results::append_csv(text += ',', value);
            text += '\n';
        }
        return text;
    };
}

}  // namespace

results::Document simulate(const SimulateRequest& request, const Context& context, const TextSink& csv) {
    const LoadedSetup loaded = load_setup(request.setup, context);
    const analysis::SimulationSetup& setup = loaded.setup;
    const study::Study& study = setup.study;
    const Timeline& timeline = study.model.timeline();
    const std::vector<double> times = times_for(study, request.times);
    const Selections selections = selections_by(study.model.strata(), request.by);
    const std::vector<std::string> observables = study.observables();
    std::vector<model::OutputRequest> outputs;
    for (const std::vector<std::string>& selection : selections) {
        for (const std::string& name : observables) outputs.push_back({name, selection, {}});
    }
    const model::FlatModel flat = study.flatten(setup.drawn, outputs);
    const std::size_t runs = analysis::checked_runs(request.runs.value_or(1));
    const analysis::Replicates replicates{flat,
                                          study.engine,
                                          analysis::output_points_at(times, outputs.size()),
                                          runs,
                                          setup.seed,
                                          setup.parameters_for(runs),
                                          setup.first_index()};
    request.figures.check({"trajectories"});

    results::Document document{.messages = loaded.messages};
    results::Table table{"trajectories", "", {"run"}};
    results::add_time_columns(table.columns, timeline);
    for (const auto* names : {&request.by, &observables}) std::ranges::copy(*names, std::back_inserter(table.columns));
    const auto keys = row_keys(timeline, times, selections);
    if (csv && !request.figures.is_wanted()) {
        // The header waits for the first rows, so that bad input leaves no output.
        std::string header = results::render_csv(table);
        document.messages.add(results::run_warnings(
            replicates.stream(context.execution(), csv_rows(keys, observables.size()), [&](std::string_view rows) {
                csv(std::exchange(header, {}));
                csv(rows);
            })));
        return document;
    }

    if (!csv)
        analysis::require_memory_for(10 * static_cast<double>(runs) *
                                     static_cast<double>(replicates.output_points.size()));
    const auto [values, diagnostics] = replicates.collect(context.execution());
    document.messages.add(results::run_warnings(diagnostics));
    std::vector<results::TrajectoryPanel> panels;
    for (std::size_t name = 0; name < observables.size() && request.figures.is_wanted(); ++name) {
        for (std::size_t output = name; output < outputs.size(); output += observables.size()) {
            panels.push_back(
                {request.by.empty() ? "" : study::series_name(outputs[output]),
                 {observables[name]},
                 {results::Trajectory{"median", times,
                                      analysis::bands_by_output(values, times.size(), outputs.size())[output]}}});
        }
    }
    request.figures.save(results::draw_trajectories(panels, timeline, {"trajectories", "Trajectories"},
                                                    results::footnote_for(loaded.is_synthetic)),
                         document.messages);
    if (csv) {
        csv(results::render_csv(table));
        csv(csv_rows(keys, observables.size())(0, values));
        return document;
    }
    for (std::size_t row = 0; row < runs * keys.size(); ++row) {
        std::vector<results::Value>& cells = table.rows.emplace_back(1, row / keys.size() + 1);
        std::ranges::copy(keys[row % keys.size()], std::back_inserter(cells));
        for (std::size_t name = 0; name < observables.size(); ++name)
            cells.emplace_back(results::Number{values[row * observables.size() + name], 6});
    }
    document.tables.push_back(std::move(table));
    return document;
}

}  // namespace isard::workflows
