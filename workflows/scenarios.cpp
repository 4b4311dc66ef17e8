#include "workflows/scenarios.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "analysis/limits.hpp"
#include "analysis/replicates.hpp"
#include "results/report/figures/analysis_plots.hpp"
#include "results/report/figures/trajectory_plots.hpp"
#include "results/tables/run_warnings.hpp"
#include "results/tables/time_columns.hpp"
#include "study/survey_simulator.hpp"
#include "support/statistics.hpp"
#include "support/words.hpp"
#include "workflows/outcomes.hpp"

namespace isard::workflows {
namespace {

std::vector<study::Scenario> with_baseline_first(const study::Study& study, const std::string& baseline) {
    std::vector<study::Scenario> all = study.scenarios;
    if (all.empty())
        throw InputError(fmt::format("{} has no scenarios", study.path),
                         "add tables such as [scenarios.vaccinate], with the values that each changes");
    auto first = std::ranges::find(all, baseline.empty() ? "baseline" : baseline, &study::Scenario::name);
    if (first == all.end() && !baseline.empty()) {
        std::vector<std::string> names(all.size());
        std::ranges::transform(all, names.begin(), &study::Scenario::name);
        throw InputError(fmt::format("there is no scenario '{}'", baseline), suggest(baseline, names));
    }
    if (first == all.end())
        first = std::ranges::find_if(all, [](const study::Scenario& scenario) { return scenario.settings.empty(); });
    if (first == all.end()) first = all.insert(all.end(), {"baseline"});
    std::rotate(all.begin(), first, first + 1);
    return all;
}

/// One scenario's values of the free parameters, run by run. A parameter may be defined by drawn ones.
std::vector<double> values_in(const study::Scenario& scenario, const analysis::SimulationSetup& setup,
                              const std::vector<std::string>& free, std::size_t runs) {
    std::vector<std::string> still_drawn = setup.drawn;
    for (const model::Setting& setting : scenario.settings)
        std::erase(still_drawn, setup.study.model.find_parameter(setting.name));
    std::vector<model::OutputRequest> formulas(free.size());
    std::ranges::transform(free, formulas.begin(),
                           [](const std::string& name) { return model::OutputRequest{'(' + name + ')'}; });
    const model::FlatModel flat = setup.study.flatten(still_drawn, formulas, scenario.settings);
    std::vector<expr::NodeId> roots(free.size());
    std::ranges::transform(flat.outputs, roots.begin(), &model::Output::value);
    const expr::Evaluator evaluate(flat.graph, roots);
    const std::vector<double> drawn = setup.parameters_for(runs);
    std::vector<double> values;
    for (std::size_t run = 0; run < runs; ++run) {
        const auto value_of = [&](expr::Input input) {
            return drawn[run * setup.drawn.size() +
                         static_cast<std::size_t>(std::ranges::find(setup.drawn, still_drawn[input.index]) -
                                                  setup.drawn.begin())];
        };
        std::ranges::copy(evaluate(value_of), std::back_inserter(values));
    }
    return values;
}

struct MeanInterval {
    double mean, lower, upper;
};

/// Of the differences between paired runs, where both have a value.
MeanInterval mean_difference(const std::vector<double>& values, const std::vector<double>& baseline) {
    std::vector<double> differences;
    for (std::size_t i = 0; i < values.size(); ++i) {
        if (!std::isnan(values[i] - baseline[i])) differences.push_back(values[i] - baseline[i]);
    }
    const auto [mean, variance] = moments(differences);
    const double reach = 1.96 * std::sqrt(variance / static_cast<double>(differences.size()));
    return {mean, mean - reach, mean + reach};
}

}  // namespace

results::Document scenarios(const ScenariosRequest& request, const Context& context) {
    const LoadedSetup loaded = load_setup(request.setup, context);
    const analysis::SimulationSetup& setup = loaded.setup;
    const study::Study& study = setup.study;
    const Timeline& timeline = study.model.timeline();
    const std::vector<study::Scenario> all = with_baseline_first(study, request.baseline);
    const std::vector<double> times = resolve_times(study, request.times, 0, 0);
    const std::size_t runs = analysis::checked_runs(
        request.runs.value_or(study.engine == engine::Kind::ode && setup.drawn.empty() ? 1 : 1000));
    request.figures.check({"scenario-courses", "scenario-differences"});

    // One flat model serves them all, so that the same random numbers fall on the same flows.
    std::vector<std::string> free = setup.drawn;
    for (const study::Scenario& scenario : all) {
        for (const model::Setting& setting : scenario.settings) {
            if (const std::string name = study.model.find_parameter(setting.name); std::ranges::count(free, name) == 0)
                free.push_back(name);
        }
    }
    const std::vector<model::OutputRequest> outputs = model::outputs_named(study.observables());
    model::FlatModel flat = study.flatten(free, outputs);
    add_presence_output(flat);
    const std::vector<engine::OutputPoint> output_points = analysis::output_points_at(times, flat.outputs.size());

    results::Document document{
        {{"scenarios",
          "Scenarios, with 95% of runs, and the mean difference from the baseline with its 95% confidence interval",
          {"scenario"}}},
        {},
        loaded.messages};
    results::Table& table = document.tables.front();
    results::add_time_columns(table.columns, timeline);
    table.columns.insert(table.columns.end(),
                         {"observable", "mean", "q2.5", "median", "q97.5", "difference", "lower", "upper"});
    results::Table at_end = table;
    std::vector<results::TrajectoryPanel> panels(outputs.size());
    std::vector<results::Differences> differences(flat.outputs.size());
    std::vector<double> baseline;
    for (const study::Scenario& scenario : all) {
        const auto [values, diagnostics] = analysis::Replicates{flat,
                                                                study.engine,
                                                                output_points,
                                                                runs,
                                                                setup.seed,
                                                                values_in(scenario, setup, free, runs),
                                                                setup.first_index()}
                                               .collect(context.execution());
        const Messages own = results::run_warnings(diagnostics);
        for (const std::string& warning : own.warnings)
            document.messages.warnings.push_back(scenario.name + ": " + warning);
        const bool is_baseline = baseline.empty();
        if (is_baseline) baseline = values;
        for (std::size_t i = 0; i < output_points.size(); ++i) {
            std::vector<double> column = analysis::strided(values, i, output_points.size());
            const MeanInterval change =
                is_baseline ? MeanInterval{NAN, NAN, NAN}
                            : mean_difference(column, analysis::strided(baseline, i, output_points.size()));
            std::erase_if(column, [](double value) { return std::isnan(value); });
            const Summary summary = summarise(column);
            std::vector<results::Value>& row = table.rows.emplace_back(1, scenario.name);
            results::add_time_values(row, timeline, output_points[i].time);
            row.insert(row.end(), {flat.outputs[output_points[i].output].name, summary.mean, summary.lower,
                                   summary.median, summary.upper, change.mean, change.lower, change.upper});
            if (output_points[i].time < times.back()) continue;
            at_end.rows.push_back(row);
            results::Differences& shown = differences[output_points[i].output];
            shown.quantity = flat.outputs[output_points[i].output].name;
            if (!is_baseline)
                shown.means.push_back(change.mean), shown.lowers.push_back(change.lower),
                    shown.uppers.push_back(change.upper);
        }
        for (std::size_t output = 0; output < panels.size() && request.figures.is_wanted(); ++output) {
            panels[output].y.label = outputs[output].formula;
            panels[output].trajectories.push_back(results::Trajectory{
                scenario.name, times, analysis::bands_by_output(values, times.size(), flat.outputs.size())[output]});
        }
    }
    document.conclusions.push_back(fmt::format("Each scenario has {}, paired by seed with those of '{}'.",
                                               count_of(runs, "run"), all.front().name));
    if (times.size() > 3) {
        table.is_detail = true;
        at_end.name = "end";
        document.tables.push_back(std::move(at_end));
        document.conclusions.emplace_back("--show scenarios, or --format csv, gives every time.");
    }
    if (!request.figures.is_wanted()) return document;
    const std::string footnote = results::footnote_for(loaded.is_synthetic);
    std::vector<results::Figure> drawings =
        results::draw_trajectories(panels, timeline, {"scenario-courses", "The course under each scenario"}, footnote);
    std::vector<std::string> others(all.size() - 1);
    std::ranges::transform(all.begin() + 1, all.end(), others.begin(), &study::Scenario::name);
    if (!others.empty())
        drawings.push_back(results::draw(
            results::difference_plot(others, differences, all.front().name, study::when_text(timeline, times.back())),
            footnote));
    request.figures.save(drawings, document.messages);
    return document;
}

}  // namespace isard::workflows
