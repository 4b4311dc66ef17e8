#include "analysis/prediction.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <span>

#include "abc/diagnostics/prior_simulations.hpp"
#include "abc/distances/distance.hpp"
#include "analysis/limits.hpp"
#include "analysis/simulation_setup.hpp"
#include "analysis/surveys.hpp"
#include "inference/particles.hpp"
#include "study/survey_simulator.hpp"

namespace isard::analysis {
namespace {

std::vector<double> stored_statistics(const StoredFit& stored, const inference::Particles& draws) {
    const std::size_t size = stored.fit.observations.size();
    std::vector<double> all(draws.size() * size);
    stored.table.for_statistics(draws.indices, [&](std::size_t i, std::span<const double> statistics) {
        std::ranges::copy(statistics, &all[i * size]);
    });
    return all;
}

/// How many runs have a statistic that is further than that share from the stored one.
std::size_t count_changed(std::span<const double> replayed, std::span<const double> stored, std::size_t size,
                          double tolerance, double negligible) {
    const auto is_near = [&](double a, double b) { return std::abs(a - b) <= tolerance * std::abs(b) + negligible; };
    std::size_t changed = 0;
    for (std::size_t first = 0; first < stored.size(); first += size)
        changed += std::ranges::equal(replayed.subspan(first, size), stored.subspan(first, size), is_near) ? 0 : 1;
    return changed;
}

void check_replays(Prediction& prediction, const StoredFit& stored, const study::SurveySimulator& simulator,
                   const inference::Particles& draws, std::span<const double> statistics, int threads) {
    const inference::Fit& fit = stored.fit;
    // A filter's trajectory is no single run, so it is checked where it is run again, in a forecast.
    if (fit.offers().exact && simulator.is_random()) return;
    const std::vector<double> replayed =
        run_surveys(simulator, {fit.settings.seed, draws.indices, draws.by_rows(), fit.offers().distance}, {threads})
            .statistics;
    if (!simulator.uses_solver()) {
        constexpr double rounding = 1e-9;  // another system's C library may round differently
        if (count_changed(replayed, statistics, fit.observations.size(), rounding, 0) == 0) return;
        throw InputError(fmt::format("a replay does not give the statistics stored in '{}'", stored.path), replay_hint);
    }
    // A last digit now and then tips a random draw, so a few runs may differ by more.
    constexpr std::size_t one_in = 20;
    const std::size_t changed = count_changed(replayed, statistics, fit.observations.size(), 0.01, 1e-6);
    if (changed * one_in > draws.size()) prediction.changed_replays = changed;
}

std::vector<Band> bands_at(const std::vector<inference::Observation>& observations,
                           const std::vector<double>& statistics) {
    std::vector<Band> bands;
    for (const inference::Observation& observation : observations) {
        std::vector<double> column = strided(statistics, bands.size(), observations.size());
        for (double& value : column) value = prevalence_or_value(observation, value);
        bands.push_back(Band::of(std::move(column)));
    }
    return bands;
}

std::vector<double> distance_shares(const StoredFit& stored, const std::vector<double>& statistics) {
    const std::size_t size = stored.fit.observations.size();
    const inference::Block pilot = abc::prior_simulations(stored.fit, stored.table, abc::pilot_size);
    inference::Diagnostics already_reported;
    const std::string& own = stored.fit.settings.distance;
    const std::unique_ptr<abc::Distance> distance =
        abc::distance_named(abc::distance_named(own).is_trained ? "euclidean" : own)
            .make(abc::DistanceInputs::of(stored.fit, pilot), already_reported);
    const std::vector<double> observed = inference::values_of(stored.fit.observations);
    std::vector<double> shares(size);
    for (std::size_t first = 0; first < statistics.size(); first += size) {
        std::ranges::transform(shares, distance->contributions(observed, std::span(statistics).subspan(first, size)),
                               shares.begin(), std::plus<>());
    }
    const double total = std::accumulate(shares.begin(), shares.end(), 0.0);
    for (double& share : shares) share = total > 0 ? share / total : 0;
    return shares;
}

void add_replays(Prediction& prediction, const StoredFit& stored, const study::SurveySimulator* simulator,
                 const inference::Particles& draws, std::uint64_t seed, int threads) {
    const inference::Fit& fit = stored.fit;
    const std::size_t size = fit.observations.size();
    const bool stores_surveys = fit.offers().distance;
    std::vector<double> statistics = stored_statistics(stored, draws);
    if (stores_surveys) prediction.distance_shares = distance_shares(stored, statistics);
    if (simulator != nullptr) {
        check_replays(prediction, stored, *simulator, draws, statistics, threads);
        const auto survey = [&](std::size_t i, const inference::Block& block, std::size_t row) {
            std::vector<double> values = block.values_of(row, *simulator);
            simulator->draw_survey(seed, i, draws.at(i), values);
            std::copy_n(values.begin(), size, &statistics[i * size]);
        };
        if (!stores_surveys) stored.table.for_rows(draws.indices, survey);
    }
    prediction.replayed = bands_at(fit.observations, statistics);
}

}  // namespace

double prevalence_or_value(const inference::Observation& observation, double statistic) {
    return observation.tested > 0 ? statistic / observation.tested : statistic;
}

inference::Particles draws_for_prediction(const inference::Particles& posterior, std::uint64_t seed,
                                          std::uint64_t count) {
    constexpr double values_per_draw = 20;  // its index, distance, weight and parameters, and copies of them
    const std::size_t runs = checked_runs(count);
    require_memory_for(values_per_draw * static_cast<double>(runs));
    return inference::equally_weighted(posterior, seed, runs);
}

Prediction predict_observations(const StoredFit& stored, const study::SurveySimulator* simulator,
                                const inference::Particles& draws, std::uint64_t seed, int threads) {
    constexpr double copies = 3;  // stored, replayed and fresh
    const inference::Fit& fit = stored.fit;
    const std::size_t size = fit.observations.size();
    require_memory_for(copies * static_cast<double>(draws.size() * size));
    Prediction prediction{.runs = draws.size()};
    if (fit.offers().replays) add_replays(prediction, stored, simulator, draws, seed, threads);
    if (simulator != nullptr) {
        std::vector<std::uint64_t> indices(draws.size());
        std::iota(indices.begin(), indices.end(), first_fresh_index);
        const inference::SimulationResults fresh = run_surveys(*simulator, {seed, indices, draws.by_rows()}, {threads});
        prediction.fresh = bands_at(fit.observations, fresh.statistics);
        prediction.failed_fresh_runs = fresh.failures.size();
    }
    return prediction;
}

}  // namespace isard::analysis
