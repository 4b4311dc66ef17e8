#include "analysis/outcomes.hpp"

#include <algorithm>
#include <cmath>
#include <span>
#include <utility>

#include "analysis/limits.hpp"

namespace isard::analysis {
namespace {

/// Every step up to the end, or for a long run every so many steps.
std::vector<double> presence_times(double step, double end) {
    constexpr double max_times = 20'000;
    const double interval = step * std::max(1.0, std::ceil(end / step / max_times));
    std::vector<double> times;
    for (int i = 0; times.empty() || times.back() < end; ++i) times.push_back(std::min(i * interval, end));
    return times;
}

std::vector<std::string> observables_with(const study::Study& study, const std::vector<std::string>& extra) {
    std::vector<std::string> names = study.observables();
    for (const std::string& name : extra) {
        study.require_observable(name);
        if (std::ranges::count(names, name) == 0) names.push_back(name);
    }
    return names;
}

struct TrajectoryRuns {
    Trajectories finite;
    RunDiagnostics diagnostics;
};

/// A run's presence at each step is reduced to its history at once, since all of it would not fit in memory.
TrajectoryRuns run_trajectories(const SimulationSetup& setup, const OutcomeSettings& settings,
                                const Execution& execution) {
    constexpr std::size_t overhead_per_run = 10;  // in doubles: its history, its number and its vector
    Trajectories finite{settings.times, observables_with(setup.study, settings.cluster_on)};
    model::FlatModel flat = setup.study.flatten(setup.drawn, model::outputs_named(finite.observables));
    const std::size_t presence_output = finite.observables.size();
    const bool has_infection = add_presence_output(flat);
    std::vector<engine::OutputPoint> points = output_points_at(settings.times, finite.observables.size());
    const std::size_t runs = checked_runs(settings.runs);
    require_memory_for(static_cast<double>(runs) * static_cast<double>(points.size() + overhead_per_run));
    std::vector<double> checked_at;
    if (has_infection) checked_at = presence_times(flat.step, settings.times.back());
    for (const double time : checked_at) points.push_back({time, presence_output});
    std::ranges::stable_sort(points, {}, &engine::OutputPoint::time);

    std::vector<std::vector<double>> values(runs);
    std::vector<std::optional<InfectionHistory>> histories(runs);
    const auto keep = [&](std::size_t first_run, std::span<const double> batch) {
        for (std::size_t run = 0; run * points.size() < batch.size(); ++run) {
            std::vector<double> present;
            for (std::size_t i = 0; i < points.size(); ++i) {
                const double value = batch[run * points.size() + i];
                if (points[i].output == presence_output) {
                    present.push_back(value);
                } else {
                    values[first_run + run].push_back(value);
                }
            }
            histories[first_run + run].emplace(checked_at, present);
        }
    };
    RunDiagnostics diagnostics = setup.replicates(flat, points, runs).for_each_batch(execution, keep);
    for (std::size_t run = 0; run < runs; ++run) {
        if (!std::ranges::all_of(values[run], [](double value) { return std::isfinite(value); })) continue;
        finite.run_numbers.push_back(run + 1);
        finite.values.push_back(std::move(values[run]));
        if (has_infection) finite.histories.push_back(*histories[run]);
    }
    if (finite.run_numbers.empty())
        throw InputError("no run has a finite value of every observable",
                         "see 'isard simulate' for what the model gives");
    return {std::move(finite), std::move(diagnostics)};
}

/// Evenly through the runs, since those drawn from a posterior come in order of distance.
Trajectories thinned(const Trajectories& all) {
    constexpr std::size_t max_clustered_runs = 3'000;  // clustering needs memory for its square
    const std::size_t count = std::min(all.run_numbers.size(), max_clustered_runs);
    Trajectories some{all.times, all.observables};
    for (std::size_t i = 0; i < count; ++i) {
        const std::size_t run = i * all.run_numbers.size() / count;
        some.run_numbers.push_back(all.run_numbers[run]);
        some.values.push_back(all.values[run]);
        if (!all.histories.empty()) some.histories.push_back(all.histories[run]);
    }
    return some;
}

/// Each observable counts in units of its own standard deviation.
DistanceMatrix distances_between(const Trajectories& trajectories, const std::vector<std::string>& used) {
    std::vector<std::vector<double>> points(trajectories.values.size());
    for (std::size_t name = 0; name < trajectories.observables.size(); ++name) {
        if (std::ranges::count(used, trajectories.observables[name]) == 0) continue;
        std::vector<double> all;
        for (const std::vector<double>& run : trajectories.values)
            std::ranges::copy(strided(run, name, trajectories.observables.size()), std::back_inserter(all));
        const double sd = std::sqrt(moments(all).variance);
        for (std::size_t i = 0; i < all.size(); ++i)
            points[i / trajectories.times.size()].push_back(sd > 0 ? all[i] / sd : 0);
    }
    std::vector<double> flat;
    for (const std::vector<double>& point : points) std::ranges::copy(point, std::back_inserter(flat));
    return {flat, points.front().size()};
}

std::vector<TrajectoryCluster> summarise_clusters(const Trajectories& trajectories, const DistanceMatrix& distances,
                                                  const Labels& labels) {
    std::vector<TrajectoryCluster> clusters;
    for (const std::size_t medoid : medoids_of(distances, labels)) {
        const std::size_t label = clusters.size();
        std::vector<double> values;
        for (std::size_t run = 0; run < labels.size(); ++run) {
            if (labels[run] == label) std::ranges::copy(trajectories.values[run], std::back_inserter(values));
        }
        clusters.push_back({static_cast<std::size_t>(std::ranges::count(labels, label)), medoid,
                            bands_by_output(values, trajectories.times.size(), trajectories.observables.size())});
    }
    return clusters;
}

}  // namespace

Outcomes simulate_outcomes(const SimulationSetup& setup, const OutcomeSettings& settings, const Execution& execution) {
    const auto [all, diagnostics] = run_trajectories(setup, settings, execution);
    Outcomes outcomes{setup.study.model.timeline(), diagnostics, diagnostics.runs - all.run_numbers.size()};
    if (!all.histories.empty())
        outcomes.fade_out = estimate_fade_out(all.histories, outcomes.timeline, all.times.back(), settings.min_absence);
    outcomes.clustered = thinned(all);
    outcomes.clustered_on = settings.cluster_on.empty() ? all.observables : settings.cluster_on;
    const DistanceMatrix distances = distances_between(outcomes.clustered, outcomes.clustered_on);
    outcomes.clusterings = cluster_by_each_method(distances, settings.max_clusters, execution.threads);
    outcomes.clusters = summarise_clusters(outcomes.clustered, distances, outcomes.pam().labels);
    return outcomes;
}

}  // namespace isard::analysis
