#include "analysis/scenarios.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "analysis/fade_out.hpp"
#include "expr/evaluator.hpp"

namespace isard::analysis {
namespace {

/// Those drawn from the posterior, and those that any scenario sets.
std::vector<std::string> free_parameters(const SimulationSetup& setup, const std::vector<study::Scenario>& scenarios) {
    std::vector<std::string> free = setup.drawn;
    for (const study::Scenario& scenario : scenarios) {
        for (const model::Setting& setting : scenario.settings) {
            for (const model::ParameterInfo& parameter : setup.study.model.parameters()) {
                if (setup.study.model.sets(setting.name, parameter.name) &&
                    std::ranges::count(free, parameter.name) == 0)
                    free.push_back(parameter.name);
            }
        }
    }
    return free;
}

/// One scenario's values of the free parameters, run by run. A parameter may be defined by drawn ones.
std::vector<double> parameters_in(const study::Scenario& scenario, SimulationSetup setup,
                                  const std::vector<std::string>& free, std::size_t runs) {
    setup.fix(scenario.settings);
    std::vector<model::OutputRequest> formulas(free.size());
    std::ranges::transform(free, formulas.begin(), [](const std::string& name) {
        return model::OutputRequest{.formula = name, .is_param = true};
    });
    const model::FlatModel flat = setup.study.flatten(setup.drawn, formulas);
    std::vector<expr::NodeId> roots(free.size());
    std::ranges::transform(flat.outputs, roots.begin(), &model::Output::value);
    const expr::Evaluator evaluate(flat.graph, roots);
    const std::vector<double> drawn = setup.parameters_for(runs);
    std::vector<double> values;
    for (std::size_t run = 0; run < runs; ++run) {
        const auto value_of = [&](expr::Input input) { return drawn[run * setup.drawn.size() + input.index]; };
        std::ranges::copy(evaluate(value_of), std::back_inserter(values));
    }
    return values;
}

/// Of paired runs, where both have a value. The interval is the normal approximation.
IntervalEstimate mean_difference(const std::vector<double>& values, const std::vector<double>& baseline) {
    constexpr double z_95 = 1.96;
    std::vector<double> differences;
    for (std::size_t i = 0; i < values.size(); ++i) {
        if (!std::isnan(values[i] - baseline[i])) differences.push_back(values[i] - baseline[i]);
    }
    const auto [mean, variance] = moments(differences);
    const double half_width = z_95 * std::sqrt(variance / static_cast<double>(differences.size()));
    return {mean, mean - half_width, mean + half_width};
}

/// `baseline` is empty for the baseline itself.
ScenarioResult summarise_scenario(const std::string& name, const ReplicateValues& runs,
                                  const std::vector<double>& baseline, std::size_t points) {
    ScenarioResult result{name, runs.diagnostics};
    for (std::size_t point = 0; point < points; ++point) {
        std::vector<double> column = strided(runs.values, point, points);
        result.differences.push_back(baseline.empty() ? IntervalEstimate{NAN, NAN, NAN}
                                                      : mean_difference(column, strided(baseline, point, points)));
        std::erase_if(column, [](double value) { return std::isnan(value); });
        result.summaries.push_back(summarise(column));
    }
    return result;
}

}  // namespace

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

ScenarioComparison compare_scenarios(const SimulationSetup& setup, const ScenarioSettings& settings,
                                     const Execution& execution) {
    study::Study study = setup.study;
    // One flat model serves them all, so that the same random numbers fall on the same flows.
    const std::vector<std::string> free = free_parameters(setup, settings.scenarios);
    for (const study::Scenario& scenario : settings.scenarios)
        study.allow_for(free, parameters_in(scenario, setup, free, settings.runs));
    model::FlatModel flat = study.flatten(free, model::outputs_named(study.observables()));
    ScenarioComparison comparison{flat.timeline, settings.times, {}, flat.outputs.size(), settings.runs};
    add_presence_output(flat);
    for (const model::Output& output : flat.outputs) comparison.quantities.push_back(output.name);
    const std::vector<engine::OutputPoint> points = output_points_at(settings.times, flat.outputs.size());

    std::vector<double> baseline;
    for (const study::Scenario& scenario : settings.scenarios) {
        const Replicates replicates{flat,
                                    study.engine,
                                    points,
                                    settings.runs,
                                    setup.seed,
                                    parameters_in(scenario, setup, free, settings.runs),
                                    setup.first_index()};
        ReplicateValues runs = replicates.collect(execution);
        ScenarioResult& result =
            comparison.scenarios.emplace_back(summarise_scenario(scenario.name, runs, baseline, points.size()));
        if (settings.with_bands)
            result.bands = bands_by_output(runs.values, settings.times.size(), flat.outputs.size());
        if (baseline.empty()) baseline = std::move(runs.values);
    }
    return comparison;
}

}  // namespace isard::analysis
