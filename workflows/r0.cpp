#include "workflows/r0.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <optional>
#include <set>

#include "analysis/equilibrium.hpp"
#include "analysis/frozen.hpp"
#include "analysis/next_generation.hpp"
#include "study/survey_simulator.hpp"
#include "support/words.hpp"
#include "workflows/run/open_fit.hpp"

namespace isard::workflows {
namespace {

using analysis::NextGeneration;

study::Study study_at_fixed_values(const FrozenRequest& request) {
    if (is_fit_path(request.path)) {
        throw InputError("this command takes a model or a study, not a fit",
                         "give the fitted values with --set NAME=VALUE");
    }
    InputFiles files;
    return study::Study::read(request.path, files, request.overrides);
}

NextGeneration::Result found_r0(const NextGeneration& matrices) {
    NextGeneration::Result result = matrices.at();
    if (result.problem.empty()) return result;
    throw InputError({matrices.infected().front().place.file}, "there is no R0, since " + result.problem,
                     "see the flows of the infected states, and their rates");
}

/// The times in the first year at which R0 may change: the seasons' bounds, and twice a month for other uses of time.
std::vector<double> times_in_first_year(const model::FlatModel& flat) {
    const double year = flat.timeline.units_per_year();
    std::set<double> times = {0};
    for (const model::Season& season : flat.seasons)
        std::ranges::copy(season.boundaries(flat.timeline, year * 364 / 365.25), std::inserter(times, times.end()));
    const bool is_smooth =
        analysis::rates_use(flat, expr::Input::Kind::time) || analysis::rates_use(flat, expr::Input::Kind::series);
    for (int i = 1; i < 24 && is_smooth; ++i) times.insert(year * i / 24);
    return {times.begin(), times.end()};
}

results::Document trajectory_of_r0(const model::FlatModel& flat) {
    results::Table table{"r0", "R0 over the first year", {"quantity", "value"}};
    for (const double time : times_in_first_year(flat)) {
        table.rows.push_back(
            {frozen_r0_name(flat.timeline, time), results::Number{found_r0(NextGeneration(flat, time)).r0, 6}});
    }
    return {{std::move(table)},
            {"The rates change with time, so the model has no single R0. Each value is what R0 would be if the rates "
             "stayed as they are at that time; "
             "none of them is the threshold for invasion. --at TIME shows F, V and the elasticities for one."}};
}

results::Table matrix_table(const std::string& name, const std::string& title, const analysis::Matrix& matrix,
                            const std::vector<model::Compartment>& infected) {
    constexpr std::size_t widest = 8;
    const bool is_grid = matrix.size <= widest;
    results::Table table{name, title, {"into"}};
    for (std::size_t i = 0; i < matrix.size && is_grid; ++i) table.columns.push_back("from " + infected[i].name);
    if (!is_grid) table.columns.insert(table.columns.end(), {"from", "value"});
    for (std::size_t row = 0; row < matrix.size; ++row) {
        if (is_grid) table.rows.push_back({infected[row].name});
        for (std::size_t column = 0; column < matrix.size; ++column) {
            if (is_grid) table.rows.back().emplace_back(matrix(row, column));
            if (!is_grid && matrix(row, column) != 0)
                table.rows.push_back({infected[row].name, infected[column].name, matrix(row, column)});
        }
    }
    table.is_detail = table.rows.size() > 60;
    return table;
}

/// Each parameter is freed alone, so that those defined by it follow it.
results::Table elasticity_table(const study::Study& study, double time, double r0) {
    results::Table table{
        "elasticities", "Elasticities: the per cent change in R0 for a 1% rise", {"parameter", "value", "elasticity"}};
    for (const model::ParameterInfo& parameter : study.model.parameters(study.settings)) {
        if (parameter.is_date) continue;
        const double slope = NextGeneration(study.flatten({parameter.name}, {}), time).slope({&parameter.value, 1}, 0);
        const double elasticity = parameter.value == 0 ? 0 : slope * parameter.value / r0;
        table.rows.push_back({parameter.name, parameter.value, std::abs(elasticity) < 1e-10 ? 0 : elasticity});
    }
    return table;
}

results::Document r0_at(const study::Study& study, const model::FlatModel& flat, double time, const std::string& name) {
    const NextGeneration matrices(flat, time);
    const NextGeneration::Result result = found_r0(matrices);
    results::Table table{"r0", "", {"quantity", "value"}, {{name, results::Number{result.r0, 6}}}};
    const std::vector<double> parts = matrices.parts(result);
    for (const std::string& state : study.model.infected()) {
        double part = 0;
        for (std::size_t i = 0; i < parts.size(); ++i) part += matrices.infected()[i].state == state ? parts[i] : 0;
        if (part > 1e-12 * result.r0) table.rows.push_back({"part caused by " + state, results::Number{part, 6}});
    }
    results::Document document{
        {std::move(table), matrix_table("F", "F: new infections", result.new_infections, matrices.infected()),
         matrix_table("V", "V: transitions", result.transitions, matrices.infected()),
         elasticity_table(study, time, result.r0)},
        {"R0 is that of the starting state, with the infected compartments emptied."}};
    if (document.tables[1].is_detail || document.tables[2].is_detail)
        document.conclusions.emplace_back("The matrices are large; --show F and --show V print them.");
    return document;
}

std::string verdict_on(const analysis::Equilibrium& found) {
    using Stability = analysis::Equilibrium::Stability;
    if (found.stability == Stability::undecided)
        return "The model has delays, so the Jacobian does not decide its stability. A run from the start settles "
               "there.";
    const double leading = found.eigenvalues.front().real();
    if (found.stability == Stability::unstable)
        return fmt::format("It is unstable: a small disturbance grows at the rate {:.4g}.", leading);
    if (found.neutral_directions == 0)
        return fmt::format("It is stable: a small disturbance dies away at the rate {:.4g} or faster.", -leading);
    return fmt::format(
        "It is neutrally stable: no small disturbance grows, but in {} one stays, as where a total is conserved.",
        count_of(found.neutral_directions, "direction"));
}

}  // namespace

std::string frozen_r0_name(const Timeline& timeline, double time) {
    return "R0 with the rates frozen " + study::when_text(timeline, time);
}

results::Document r0(const FrozenRequest& request) {
    const study::Study study = study_at_fixed_values(request);
    const model::FlatModel flat = study.flatten({}, {});
    const bool follows_time = analysis::rates_follow_time(flat);
    const double time = request.at.empty() ? 0 : study.time_from(request.at);
    results::Document document =
        follows_time && request.at.empty()
            ? trajectory_of_r0(flat)
            : r0_at(study, flat, time, follows_time ? frozen_r0_name(flat.timeline, time) : "R0");
    document.messages.warnings = analysis::r0_caveats(flat);
    return document;
}

results::Document equilibrium(const FrozenRequest& request, bool disease_free) {
    const study::Study study = study_at_fixed_values(request);
    const std::vector<model::OutputRequest> outputs = model::outputs_named(study.observables());
    const model::FlatModel flat = study.flatten({}, outputs);
    const std::optional<double> frozen_at =
        request.at.empty() ? std::nullopt : std::optional(study.time_from(request.at));
    const analysis::Equilibrium found = analysis::find_equilibrium(flat, disease_free, frozen_at);

    results::Document document{
        {{"equilibrium", disease_free ? "The disease-free steady state" : "The steady state", {"quantity", "value"}},
         {"compartments", "Its compartments", {"compartment", "value"}},
         {"eigenvalues", "The eigenvalues of its Jacobian", {"real", "imaginary"}}},
        {verdict_on(found)}};
    for (std::size_t i = 0; i < outputs.size(); ++i) {
        document.tables[0].rows.push_back({outputs[i].formula, results::Number{found.outputs[i], 7}});
        if (std::isnan(found.outputs[i]))
            document.messages.notes.push_back(
                fmt::format("{} is left empty, since it counts events or is not a number. 'isard simulate --engine "
                            "ode' shows its course.",
                            outputs[i].formula));
    }
    for (std::size_t i = 0; i < flat.compartments.size(); ++i)
        document.tables[1].rows.push_back({flat.compartments[i].name, results::Number{found.compartments[i], 7}});
    for (const std::complex<double> value : found.eigenvalues)
        document.tables[2].rows.push_back({value.real(), value.imag()});
    document.tables[1].is_detail = document.tables[2].is_detail = flat.compartments.size() > 30;
    if (frozen_at)
        document.conclusions.push_back(fmt::format("The rates are frozen {}, and repeating events are left out.",
                                                   study::when_text(flat.timeline, *frozen_at)));
    if (std::ranges::min(found.compartments) < 0)
        document.messages.warnings.emplace_back("A compartment is negative in this steady state.");
    return document;
}

}  // namespace isard::workflows
