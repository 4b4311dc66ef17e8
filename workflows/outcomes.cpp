#include "workflows/outcomes.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <span>

#include "analysis/limits.hpp"
#include "analysis/replicates.hpp"
#include "results/report/figures/analysis_plots.hpp"
#include "results/report/figures/trajectory_plots.hpp"
#include "results/tables/run_warnings.hpp"
#include "results/tables/time_columns.hpp"
#include "support/statistics.hpp"
#include "support/words.hpp"

namespace isard::workflows {
namespace {

using results::Value;

/// The runs that reached the end.
struct Trajectories {
    std::vector<double> times;
    std::vector<std::string> names;
    std::vector<std::size_t> numbers;              ///< of the runs, from 1
    std::vector<std::vector<double>> values;       ///< for each run, every observable at each time
    std::vector<analysis::InfectionSpell> spells;  ///< empty if no state is infected
};

Trajectories run_trajectories(const analysis::SimulationSetup& setup, const OutcomesRequest& request,
                              const Context& context, Messages& messages) {
    constexpr double most_looks = 20'000;
    Trajectories trajectories{resolve_times(setup.study, request.times, 0, 0), setup.study.observables()};
    for (const std::string& name : request.observe) {
        setup.study.require_observable(name);
        if (std::ranges::count(trajectories.names, name) == 0) trajectories.names.push_back(name);
    }
    const std::vector<model::OutputRequest> outputs = model::outputs_named(trajectories.names);
    model::FlatModel flat = setup.study.flatten(setup.drawn, outputs);
    const bool has_infection = add_presence_output(flat);
    std::vector<engine::OutputPoint> output_points = analysis::output_points_at(trajectories.times, outputs.size());
    const std::size_t size = output_points.size();
    const double end = trajectories.times.back();
    const double gap = flat.step * std::max(1.0, std::ceil(end / flat.step / most_looks));
    std::vector<double> looks;
    for (int i = 0; has_infection && (looks.empty() || looks.back() < end); ++i)
        output_points.push_back({looks.emplace_back(std::min(i * gap, end)), outputs.size()});
    std::ranges::stable_sort(output_points, {}, &engine::OutputPoint::time);

    const std::size_t runs = analysis::checked_runs(request.runs.value_or(400));
    analysis::require_memory_for(static_cast<double>(runs) * static_cast<double>(size + 10));
    std::vector<std::vector<double>> values(runs);
    std::vector<std::optional<analysis::InfectionSpell>> spells(runs);
    const analysis::Replicates replicates{flat,       setup.study.engine,         output_points,      runs,
                                          setup.seed, setup.parameters_for(runs), setup.first_index()};
    messages.add(results::run_warnings(
        replicates.for_each_batch(context.execution(), [&](std::size_t first, std::span<const double> all) {
            for (std::size_t run = 0; run * output_points.size() < all.size(); ++run) {
                std::vector<double> present;
                for (std::size_t i = 0; i < output_points.size(); ++i)
                    (output_points[i].output < outputs.size() ? values[first + run] : present)
                        .push_back(all[run * output_points.size() + i]);
                spells[first + run].emplace(looks, present);
            }
        })));
    for (std::size_t run = 0; run < runs; ++run) {
        if (!std::ranges::all_of(values[run], [](double value) { return std::isfinite(value); })) continue;
        trajectories.numbers.push_back(run + 1);
        trajectories.values.push_back(std::move(values[run]));
        if (has_infection) trajectories.spells.push_back(*spells[run]);
    }
    if (trajectories.numbers.empty())
        throw InputError("no run has a finite value of every observable",
                         "see 'isard simulate' for what the model gives");
    if (trajectories.numbers.size() < runs)
        messages.warnings.push_back(
            fmt::format("{} without finite values are left out.", count_of(runs - trajectories.numbers.size(), "run")));
    return trajectories;
}

results::Table fade_out_table(const Trajectories& trajectories, const Timeline& timeline,
                              std::optional<double> quiet_span, std::vector<std::string>& conclusions) {
    const analysis::FadeOut found =
        analysis::summarise_fade_out(trajectories.spells, trajectories.times.back(), quiet_span);
    const std::string unit(unit_name(timeline.unit));
    results::Table table{"fade-out", "Fade-out, with 95% intervals", {"quantity", "value", "lower", "upper"}};
    const auto runs = static_cast<double>(trajectories.spells.size());
    const auto add_share = [&](const std::string& what, std::size_t count) {
        const auto [share, lower, upper] = analysis::estimate_proportion(static_cast<double>(count), runs);
        table.rows.push_back({"probability " + what, share, lower, upper});
    };
    add_share("of fade-out", found.durations.size());
    add_share("of infection at the end", found.persisting);
    add_share("of being censored", found.censored);
    add_share("of no infection ever", found.never_infected);
    add_share("that infection returns after a gap", found.returned);
    const double year = timeline.units_per_year();
    const bool in_years = trajectories.times.back() > 4 * year;
    const double base = in_years ? year : std::pow(10.0, std::floor(std::log10(trajectories.times.back() / 4)));
    for (int multiple = 1; multiple <= 64 && multiple * base < trajectories.times.back(); multiple *= 2) {
        const auto is_soon = [&](double duration) { return duration <= multiple * base; };
        add_share(fmt::format("of fade-out within {} of arrival",
                              in_years ? count_of(multiple, "year") : fmt::format("{:g} {}", multiple * base, unit)),
                  static_cast<std::size_t>(std::ranges::count_if(found.durations, is_soon)));
    }
    if (!found.durations.empty()) {
        const Summary time = summarise(found.durations);
        table.rows.push_back(
            {fmt::format("median {} from arrival to fade-out", unit), time.median, time.lower, time.upper});
    }
    conclusions.push_back(
        fmt::format("Fade-out is the start of a run's last stretch without infection. Its median time, and the range "
                    "of 95%, are those of the {} that had one.",
                    count_of(found.durations.size(), "run")));
    if (found.quiet_span > 0) {
        conclusions.push_back(
            fmt::format("A last stretch shorter than {:.4g} {} is censored{}.", found.quiet_span, unit,
                        quiet_span ? "" : ", since that is the longest after which infection came back in any run"));
    }
    return table;
}

/// Evenly through the runs, since those drawn from a posterior come in order of distance.
Trajectories thinned(const Trajectories& all) {
    const std::size_t count = std::min(all.numbers.size(), analysis::max_clustered_runs);
    Trajectories some{all.times, all.names};
    for (std::size_t i = 0; i < count; ++i) {
        const std::size_t run = i * all.numbers.size() / count;
        some.numbers.push_back(all.numbers[run]);
        some.values.push_back(all.values[run]);
        if (!all.spells.empty()) some.spells.push_back(all.spells[run]);
    }
    return some;
}

/// Each observable counts in units of its own standard deviation.
analysis::Distances distances_between(const Trajectories& trajectories, const std::vector<std::string>& used) {
    std::vector<std::vector<double>> points(trajectories.values.size());
    for (std::size_t name = 0; name < trajectories.names.size(); ++name) {
        if (std::ranges::count(used, trajectories.names[name]) == 0) continue;
        std::vector<double> all;
        for (const std::vector<double>& run : trajectories.values)
            std::ranges::copy(analysis::strided(run, name, trajectories.names.size()), std::back_inserter(all));
        const double sd = std::sqrt(moments(all).variance);
        for (std::size_t i = 0; i < all.size(); ++i)
            points[i / trajectories.times.size()].push_back(sd > 0 ? all[i] / sd : 0);
    }
    std::vector<double> flat;
    for (const std::vector<double>& point : points) std::ranges::copy(point, std::back_inserter(flat));
    return {flat, points.front().size()};
}

results::Table methods_table(const std::vector<analysis::Grouping>& groupings) {
    results::Table table{"clusters",
                         "Clusters by each method, at the number with the highest mean silhouette",
                         {"method", "clusters", "silhouette"}};
    std::size_t most = 0;
    for (const analysis::Grouping& grouping : groupings) most = std::max(most, std::ranges::max(grouping.labels) + 1);
    for (std::size_t cluster = 1; cluster <= most; ++cluster) table.columns.push_back(fmt::format("runs_{}", cluster));
    for (const analysis::Grouping& grouping : groupings) {
        table.rows.push_back({grouping.method, std::ranges::max(grouping.labels) + 1,
                              results::Number{moments(grouping.widths).mean, 2}});
        for (std::size_t cluster = 0; cluster < most; ++cluster) {
            const auto size = static_cast<std::size_t>(std::ranges::count(grouping.labels, cluster));
            table.rows.back().push_back(size > 0 ? Value(size) : Value());
        }
    }
    return table;
}

std::vector<results::TrajectoryPanel> cluster_trajectories(const Trajectories& trajectories,
                                                           const analysis::Labels& labels) {
    std::vector<results::TrajectoryPanel> panels;
    for (const std::string& name : trajectories.names) panels.push_back({"", {name}});
    for (std::size_t cluster = 0; cluster <= std::ranges::max(labels); ++cluster) {
        std::vector<double> values;
        for (std::size_t run = 0; run < labels.size(); ++run) {
            if (labels[run] == cluster) std::ranges::copy(trajectories.values[run], std::back_inserter(values));
        }
        const std::string label =
            fmt::format("cluster {} ({})", cluster + 1,
                        count_of(static_cast<std::size_t>(std::ranges::count(labels, cluster)), "run"));
        for (std::size_t name = 0; name < panels.size(); ++name)
            panels[name].trajectories.push_back(
                results::Trajectory{label, trajectories.times,
                                    analysis::bands_by_output(values, trajectories.times.size(), panels.size())[name]});
    }
    return panels;
}

results::Table trajectories_table(const Trajectories& trajectories, const std::vector<results::TrajectoryPanel>& panels,
                                  const Timeline& timeline) {
    results::Table table{"courses", "The median course of each of PAM's clusters", {"cluster"}};
    results::add_time_columns(table.columns, timeline);
    std::ranges::copy(trajectories.names, std::back_inserter(table.columns));
    for (std::size_t cluster = 0; cluster < panels.front().trajectories.size(); ++cluster) {
        for (std::size_t time = 0; time < trajectories.times.size(); ++time) {
            results::add_time_values(table.rows.emplace_back(1, cluster + 1), timeline, trajectories.times[time]);
            for (const results::TrajectoryPanel& panel : panels)
                table.rows.back().emplace_back(panel.trajectories[cluster].bands[time].median);
        }
    }
    return table;
}

results::Table runs_table(const Trajectories& trajectories, const analysis::Grouping& pam,
                          const std::vector<std::size_t>& medoids) {
    results::Table table{.name = "runs",
                         .title = "Each run",
                         .columns = {"run", "cluster", "silhouette", "is_medoid", "arrival", "last_gap_start"},
                         .is_detail = true};
    for (std::size_t i = 0; i < trajectories.numbers.size(); ++i) {
        const bool has_spell = !trajectories.spells.empty();
        table.rows.push_back({trajectories.numbers[i], pam.labels[i] + 1, pam.widths[i],
                              medoids[pam.labels[i]] == i ? 1.0 : 0.0,
                              has_spell ? trajectories.spells[i].arrival : std::nullopt,
                              has_spell ? trajectories.spells[i].fade_out : std::nullopt});
    }
    return table;
}

}  // namespace

bool add_presence_output(model::FlatModel& flat) {
    expr::Graph& graph = flat.graph;
    std::array<expr::NodeId, 2> sums{};  // animals, and pools
    for (std::size_t i = 0; i < flat.compartments.size(); ++i) {
        expr::NodeId& sum = sums.at(flat.compartments[i].is_pool ? 1 : 0);
        if (flat.compartments[i].infected) sum = graph.add(sum, graph.input(expr::Input::Kind::compartment, i));
    }
    const auto reaches = [&](expr::NodeId sum, double least) {
        return graph.make(expr::Op::less_equal, graph.constant(least), sum);
    };
    const expr::NodeId present = graph.make(expr::Op::logical_or, reaches(sums[0], 0.5), reaches(sums[1], 1e-6));
    if (present != expr::Graph::zero) flat.outputs.push_back({"infection present", present});
    return present != expr::Graph::zero;
}

results::Document outcomes(const OutcomesRequest& request, const Context& context) {
    const std::uint64_t most_clusters = request.most_clusters.value_or(8);
    if (most_clusters < 2 || most_clusters > 20)
        throw InputError("--clusters is the most clusters to try", "give a number from 2 to 20");
    if (request.quiet_span && *request.quiet_span < 0)
        throw InputError("--quiet-for is a length of time", "give 0 or more");
    const LoadedSetup loaded = load_setup(request.setup, context);
    const analysis::SimulationSetup& setup = loaded.setup;
    const Timeline& timeline = setup.study.model.timeline();
    request.figures.check({"cluster-courses", "cluster-numbers", "silhouettes"});
    results::Document document{.messages = loaded.messages};
    const Trajectories all = run_trajectories(setup, request, context, document.messages);
    if (all.spells.empty()) {
        document.messages.notes.emplace_back("The model has no 'infected' line, so fade-out is not judged.");
    } else {
        document.tables.push_back(fade_out_table(all, timeline, request.quiet_span, document.conclusions));
    }

    const Trajectories trajectories = thinned(all);
    const std::vector<std::string>& used = request.observe.empty() ? trajectories.names : request.observe;
    const analysis::Distances distances = distances_between(trajectories, used);
    const std::vector<analysis::Grouping> groupings =
        analysis::group_trajectories(distances, most_clusters, context.threads);
    const analysis::Grouping& pam = groupings.back();
    const std::vector<results::TrajectoryPanel> panels = cluster_trajectories(trajectories, pam.labels);
    document.tables.insert(document.tables.end(),
                           {methods_table(groupings), trajectories_table(trajectories, panels, timeline),
                            runs_table(trajectories, pam, analysis::medoids_of(distances, pam.labels))});
    document.conclusions.push_back(fmt::format("{} were clustered on {} at {}.",
                                               count_of(trajectories.numbers.size(), "run"), listed(used),
                                               count_of(trajectories.times.size(), "time")));
    if (pam.mean_silhouettes.empty()) {
        document.conclusions.emplace_back("There are too few different courses to cluster.");
    } else if (moments(pam.widths).mean < 0.5) {
        document.conclusions.emplace_back(
            "The mean silhouette is under 0.5, so the runs may form one spread, not separate outcomes.");
    }
    if (!request.figures.is_wanted()) return document;
    const std::string footnote = results::footnote_for(loaded.is_synthetic);
    std::vector<results::Figure> drawings =
        results::draw_trajectories(panels, timeline, {"cluster-courses", "The course of each cluster"}, footnote);
    if (!pam.mean_silhouettes.empty()) {
        drawings.insert(drawings.end(), {results::draw(results::cluster_number_plot(groupings), footnote),
                                         results::draw(results::silhouette_plot(pam), footnote)});
    }
    request.figures.save(drawings, document.messages);
    return document;
}

}  // namespace isard::workflows
