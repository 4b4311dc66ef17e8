#include "abc/diagnostics/validation.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <optional>
#include <span>

#include "abc/diagnostics/prior_ranks.hpp"
#include "abc/diagnostics/prior_simulations.hpp"
#include "abc/diagnostics/refit.hpp"
#include "inference/ranking.hpp"
#include "support/parallel.hpp"

namespace isard::abc {
namespace {

/// Every trial measures every simulation, so these bound the time. A likelihood costs more than a distance.
constexpr std::uint64_t most_simulations_by_distance = 100'000;
constexpr std::uint64_t most_simulations_by_likelihood = 10'000;
/// A sampler without thresholds is tried at one that keeps about this many, enough for the ends of a 95% interval.
constexpr double particles_in_a_trial = 200;
/// In per cent. Beyond it a trial would give little more than the prior.
constexpr double widest_trial_threshold = 50;

std::vector<double> thresholds_to_try(const Fit& fit, const ValidationRequest& request, std::uint64_t simulations) {
    if (!fit.offers().distance) {
        require_no_thresholds(request);
        return {100};
    }
    if (!request.thresholds.empty()) return checked_thresholds(request.thresholds);
    if (!fit.offers().thresholds) {
        const double percent = std::ceil(100 * particles_in_a_trial / static_cast<double>(simulations));
        return {std::min(widest_trial_threshold, percent)};
    }
    return request.adjustment ? std::vector{fit.settings.thresholds.front()} : fit.settings.thresholds;
}

/// The real data count as one more trial, so the p-value is never 0.
double misfit_p_value(double own, const std::vector<double>& of_trials) {
    const auto as_far = std::ranges::count_if(of_trials, [&](double other) { return other >= own; });
    return (1 + static_cast<double>(as_far)) / (1 + static_cast<double>(of_trials.size()));
}

}  // namespace

void require_no_thresholds(const ValidationRequest& request) {
    if (request.adjustment || !request.thresholds.empty())
        throw InputError("a fit by likelihood has no thresholds, and nothing to adjust", "leave out those flags");
}

Validation validate(const Fit& fit, const SimulationTable& table, const ValidationRequest& request,
                    const Simulator* simulator) {
    const bool has_distance = fit.offers().distance;
    MemoryTable stored;
    stored.all =
        prior_simulations(fit, table, has_distance ? most_simulations_by_distance : most_simulations_by_likelihood);
    const Block& from_prior = stored.all;
    const std::unique_ptr<Refit> refit = has_distance ? refit_by_distance(fit, stored, request.adjustment)
                                                      : refit_by_likelihood(fit, stored, *simulator, request.seed);
    const std::vector<std::size_t> rows = pick_trials(from_prior, request.trials, request.seed);
    require_enough_trials(rows.size());
    const std::vector<double> thresholds = thresholds_to_try(fit, request, from_prior.count);
    const std::size_t parameters = fit.parameters.size();
    std::vector<PriorRanks> priors;
    for (std::size_t p = 0; p < parameters; ++p) priors.emplace_back(from_prior, p);

    // By threshold and parameter, and then by trial.
    std::vector scores(thresholds.size() * parameters, std::vector<TrialScore>(rows.size()));
    std::vector truths(parameters, std::vector<double>(rows.size()));
    std::vector<double> misfits(rows.size());
    parallel_for(rows.size(), request.threads, [&](std::size_t trial) {
        const std::vector<double> data = refit->data_from(rows[trial]);
        const Ranking ranking = refit->rank(data, rows[trial], thresholds.back());
        misfits[trial] = refit->misfit(ranking, thresholds.front());
        RandomStream random(request.seed, Purpose::validation, trial);
        for (std::size_t p = 0; p < parameters; ++p) truths[p][trial] = from_prior.parameters_of(rows[trial])[p];
        for (std::size_t t = 0; t < thresholds.size(); ++t) {
            const Particles particles = refit->particles(ranking, thresholds[t], data);
            for (std::size_t p = 0; p < parameters; ++p) {
                scores[t * parameters + p][trial] =
                    score_trial(truths[p][trial], particles.values[p], particles.weights, priors[p], random.uniform());
            }
        }
    });

    Validation found{.trials = rows.size(), .simulations = from_prior.count};
    for (std::size_t i = 0; i < scores.size(); ++i) {
        const std::size_t p = i % parameters;
        Calibration row{has_distance ? std::optional(thresholds[i / parameters]) : std::nullopt, fit.parameters[p]};
        calibrate(row, truths[p], scores[i]);
        found.calibrations.push_back(std::move(row));
    }
    const Ranking near_the_data = refit->rank(values_of(fit.observations), {}, thresholds.front());
    found.fit_p_value = misfit_p_value(refit->misfit(near_the_data, thresholds.front()), misfits);
    const std::optional<double> tightest = fit.offers().thresholds ? std::optional(thresholds.front()) : std::nullopt;
    const Particles real = has_posterior(fit, table)
                               ? posterior_sample(fit, table, tightest, request.adjustment, request.threads).particles
                               : Particles{};
    found.summary = summarise_validation(fit, table, from_prior, real, std::span(found.calibrations).first(parameters));
    return found;
}

}  // namespace isard::abc
