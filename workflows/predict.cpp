#include "workflows/predict.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <numeric>
#include <span>

#include "abc/diagnostics/prior_simulations.hpp"
#include "abc/distances/distance.hpp"
#include "analysis/outcomes.hpp"
#include "inference/posterior.hpp"
#include "results/report/diagnostics.hpp"
#include "support/parallel.hpp"
#include "support/words.hpp"
#include "workflows/replicates.hpp"
#include "workflows/run/open_fit.hpp"
#include "workflows/run/prepared_study.hpp"

namespace isard::workflows {
namespace {

double as_shown(const inference::Observation& observation, double statistic) {
    return observation.tested > 0 ? statistic / observation.tested : statistic;
}

std::vector<double> run_surveys(const PreparedStudy& prepared, const inference::SimulationRequest& all, int threads,
                                std::size_t& failed) {
    constexpr std::size_t batch = 128;
    const std::size_t size = prepared.simulator.observations().size();
    const std::size_t width = prepared.study.prior.size();
    std::vector<double> statistics(all.indices.size() * size);
    std::vector<std::size_t> failures((all.indices.size() + batch - 1) / batch);
    parallel_for(failures.size(), threads, [&](std::size_t task) {
        const std::size_t first = task * batch;
        const std::size_t count = std::min(batch, all.indices.size() - first);
        const inference::SimulationResults results =
            prepared.simulator.run({all.seed, all.indices.subspan(first, count),
                                    all.parameters.subspan(first * width, count * width), all.draw_survey});
        std::ranges::copy(results.statistics, statistics.data() + first * size);
        failures[task] = results.failures.size();
    });
    failed = std::accumulate(failures.begin(), failures.end(), std::size_t{0});
    return statistics;
}

std::vector<results::Band> bands_at(const std::vector<inference::Observation>& observations,
                                    const std::vector<double>& statistics) {
    std::vector<results::Band> bands;
    for (const inference::Observation& observation : observations) {
        std::vector<double> column = strided(statistics, bands.size(), observations.size());
        for (double& value : column) value = as_shown(observation, value);
        bands.push_back(results::Band::of(column));
    }
    return bands;
}

std::vector<double> shares_of_distance(const results::FitFile& file, const std::vector<double>& statistics) {
    const std::size_t size = file.fit.observations.size();
    inference::Diagnostics known;
    const inference::Block pilot = abc::prior_simulations(file.fit, *file.table, abc::pilot_size);
    const std::unique_ptr<abc::Distance> distance =
        abc::distance_named(file.fit.offers().distance ? file.fit.settings.distance : "chi-square")
            .make(abc::DistanceInputs::of(file.fit, pilot), known);
    const std::vector<double> observed = inference::values_of(file.fit.observations);
    std::vector<double> shares(size);
    for (std::size_t first = 0; first < statistics.size(); first += size) {
        std::ranges::transform(shares, distance->contributions(observed, std::span(statistics).subspan(first, size)),
                               shares.begin(), std::plus<>());
    }
    const double total = std::accumulate(shares.begin(), shares.end(), 0.0);
    for (double& share : shares) share = total > 0 ? share / total : 0;
    return shares;
}

void add_band_row(results::Table& table, const Timeline& timeline, std::vector<results::Value> start, double time,
                  std::initializer_list<results::Value> seen, const results::Band& band, const results::Value& share) {
    add_time_values(start, timeline, time);
    start.insert(start.end(), seen);
    start.insert(start.end(), {band.lower_95, band.lower_50, band.median, band.upper_50, band.upper_95, share});
    table.rows.push_back(std::move(start));
}

/// The model's own values at other times, without a survey's noise.
void add_forecast(const PreparedStudy& prepared, const inference::Particles& draws, const std::vector<double>& times,
                  std::uint64_t fresh_seed, const Context& context, results::Document& document,
                  std::vector<results::TrajectoryPanel>& panels) {
    const std::vector<model::OutputRequest>& series = prepared.simulator.series();
    const model::FlatModel flat = prepared.study.flatten(prepared.study.prior.names(), series);
    Replicates runs{flat,
                    prepared.study.engine,
                    Replicates::output_points_at(times, series.size()),
                    draws.size(),
                    prepared.problem.settings.seed,
                    draws.by_rows(),
                    0,
                    draws.indices};
    for (const char* kind : {"replay", "fresh"}) {
        const std::vector<double> values = runs.collect(context, document.messages);
        for (std::size_t i = 0; i < series.size(); ++i) {
            const results::Trajectory& trajectory = panels[i].trajectories.emplace_back(
                trajectory_of(runs.indices.empty() ? "fresh runs" : "replays", times, values, i, series.size()));
            for (std::size_t t = 0; t < times.size(); ++t) {
                add_band_row(document.tables[0], flat.timeline, {kind, "model", panels[i].title}, times[t], {{}, {}},
                             trajectory.bands[t], {});
            }
        }
        runs.seed = fresh_seed;
        runs.first_index = SimulationSetup::first_fresh_index;
        runs.indices.clear();
    }
}

}  // namespace

Prediction predict_observations(const results::FitFile& file, const PreparedStudy* prepared,
                                const inference::Particles& draws, std::uint64_t seed, const Context& context) {
    const std::vector<inference::Observation>& observations = file.fit.observations;
    const std::size_t size = observations.size();
    const bool has_surveys = file.fit.offers().distance;
    require_room_for(3 * static_cast<double>(draws.size() * size));
    std::vector<double> stored(draws.size() * size);
    file.table->for_statistics(draws.indices, [&](std::size_t i, std::span<const double> statistics) {
        std::ranges::copy(statistics, &stored[i * size]);
    });
    Prediction found{.distance_shares = shares_of_distance(file, stored)};
    if (prepared != nullptr) {
        const std::vector<double> parameters = draws.by_rows();
        std::size_t failed = 0;
        const std::vector<double> again = run_surveys(
            *prepared, {file.fit.settings.seed, draws.indices, parameters, has_surveys}, context.threads, failed);
        if (!std::ranges::equal(again, stored,
                                [](double a, double b) { return std::abs(a - b) <= 1e-9 * std::abs(b); })) {
            throw InputError(fmt::format("a replay does not give the statistics stored in '{}'", file.path),
                             "the file was changed, or was made with other system libraries; its tables still hold, "
                             "but to predict, fit again");
        }
        std::vector<std::uint64_t> indices(draws.size());
        std::iota(indices.begin(), indices.end(), SimulationSetup::first_fresh_index);
        found.fresh =
            bands_at(observations, run_surveys(*prepared, {seed, indices, parameters}, context.threads, failed));
        if (failed > 0)
            found.messages.warnings.push_back(fmt::format("{} of {} failed, and are left out.", with_commas(failed),
                                                          count_of(draws.size(), "fresh run")));
        for (std::size_t i = 0; i < draws.size() && !has_surveys; ++i)
            prepared->simulator.draw_survey(seed, i, draws.at(i), std::span(stored).subspan(i * size, size));
    }
    found.replayed = bands_at(observations, stored);
    return found;
}

std::vector<results::TrajectoryPanel> observation_panels(const std::vector<inference::Observation>& observations,
                                                         const std::vector<results::Band>& bands) {
    std::vector<std::size_t> by_time(observations.size());
    std::iota(by_time.begin(), by_time.end(), 0);
    std::ranges::stable_sort(by_time, {}, [&](std::size_t i) { return observations[i].time; });
    std::vector<results::TrajectoryPanel> panels;
    for (const inference::Observation& observation : observations) {
        if (std::ranges::count(panels, observation.series, &results::TrajectoryPanel::title) > 0) continue;
        const results::Axis axis = observation.tested > 0
                                       ? results::Axis{"prevalence", results::Axis::Kind::percent}
                                       : results::Axis{observation.series.substr(0, observation.series.find(" ["))};
        panels.push_back({observation.series, axis, {{"median"}}});
    }
    for (const std::size_t i : by_time) {
        const inference::Observation& seen = observations[i];
        results::TrajectoryPanel& panel = *std::ranges::find(panels, seen.series, &results::TrajectoryPanel::title);
        const auto [lower, upper] =
            seen.tested > 0 ? analysis::share_interval(seen.value, seen.tested) : std::pair<double, double>(NAN, NAN);
        panel.observed.push_back({seen.time, as_shown(seen, seen.value), lower, upper});
        panel.trajectories[0].times.push_back(seen.time);
        panel.trajectories[0].bands.push_back(bands[i]);
        panel.trajectories[0].is_at_points = panel.observed.size() < 6;
    }
    return panels;
}

results::Table prediction_table(const inference::Fit& fit, const Prediction& prediction) {
    const Timeline timeline = fit.prior ? fit.prior->timeline() : Timeline{};
    results::Table table{"predictions", "Predictions", {"runs", "of", "series"}};
    add_time_columns(table.columns, timeline);
    table.columns.insert(table.columns.end(),
                         {"tested", "observed", "q2.5", "q25", "median", "q75", "q97.5", "distance_share"});
    for (const auto* bands : {&prediction.replayed, &prediction.fresh}) {
        const bool is_replay = bands == &prediction.replayed;
        for (std::size_t i = 0; i < bands->size(); ++i) {
            const inference::Observation& seen = fit.observations[i];
            add_band_row(table, timeline, {is_replay ? "replay" : "fresh", "survey", seen.series}, seen.time,
                         {seen.tested > 0 ? results::Value(seen.tested) : results::Value(), as_shown(seen, seen.value)},
                         (*bands)[i], results::Number{is_replay ? prediction.distance_shares[i] : NAN, 2});
        }
    }
    return table;
}

results::Document predict(const PredictRequest& request, const Context& context) {
    const results::FitFile file = open_fit(request.fit, context);
    const inference::Fit& fit = file.fit;
    std::optional<PreparedStudy> prepared;
    if (!file.manifest.study.empty() || !request.times.is_empty() || request.figures.is_wanted())
        prepared.emplace(file.manifest);
    const double last = std::ranges::max(fit.observations, {}, &inference::Observation::time).time;
    const std::vector<double> times =
        request.times.is_empty() ? std::vector<double>() : resolve_times(prepared->study, request.times, last, 0);
    request.figures.check({"fresh-runs", "replays", "forecast"});
    const std::uint64_t seed = request.seed.value_or(fit.settings.seed);
    const inference::Sample sample =
        inference::posterior_sample(fit, *file.table, request.threshold, {}, context.threads);
    const std::size_t runs = checked_runs(request.runs.value_or(1000));
    require_room_for(static_cast<double>(runs) * 20);
    const inference::Particles draws = inference::equally_weighted(sample.particles, seed, runs);
    const Prediction prediction = predict_observations(file, prepared ? &*prepared : nullptr, draws, seed, context);

    results::Document document{
        {prediction_table(fit, prediction)},
        {"A replay is an accepted run again. It was chosen for lying near the data, so it flatters the fit, and it "
         "goes on from the state "
         "that it reached. A fresh run has the posterior's parameters and new chance.",
         "Rows of the survey include its noise, and give prevalence as a share. Rows of the model are its own values."},
        results::messages_for(sample.diagnostics)};
    document.messages.add(prediction.messages);
    const auto worst = static_cast<std::size_t>(std::ranges::max_element(prediction.distance_shares) -
                                                prediction.distance_shares.begin());
    document.conclusions.push_back(fmt::format("The largest share of the distance, {:.0f}%, comes from {}.",
                                               100 * prediction.distance_shares[worst], fit.observations[worst].label));
    if (!prepared) return document;
    const Timeline& timeline = prepared->study.model.timeline();
    const std::string footnote = footnote_for(has_synthetic_data(prepared->study));
    std::vector<results::TrajectoryPanel> panels = observation_panels(fit.observations, prediction.fresh);
    std::vector<results::Figure> drawings =
        draw_trajectories(panels, timeline, {"fresh-runs", "The data against fresh runs"}, footnote);
    std::ranges::move(draw_trajectories(observation_panels(fit.observations, prediction.replayed), timeline,
                                        {"replays", "The data against the accepted runs"}, footnote),
                      std::back_inserter(drawings));
    if (!times.empty()) {
        for (results::TrajectoryPanel& panel : panels) panel.trajectories.clear();
        add_forecast(*prepared, draws, times, seed, context, document, panels);
        std::ranges::move(draw_trajectories(panels, timeline, {"forecast", "Forecast"}, footnote),
                          std::back_inserter(drawings));
    }
    request.figures.save(drawings, document.messages);
    return document;
}

}  // namespace isard::workflows
