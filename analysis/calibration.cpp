#include "analysis/calibration.hpp"

#include <algorithm>
#include <chrono>
#include <mutex>
#include <numeric>

#include "abc/diagnostics/prior_simulations.hpp"
#include "inference/dispatcher.hpp"
#include "support/parallel.hpp"

namespace isard::analysis {
namespace {

/// Enough for the ends of a 95% interval.
constexpr std::uint64_t trial_effective_size = 200;

void check_calibration(const abc::ValidationRequest& request) {
    abc::require_no_thresholds(request);
    abc::require_enough_trials(request.trials);
    constexpr std::size_t most_trials = 1'000'000;
    if (request.trials > most_trials) throw InputError("there are over a million trials", "ask for fewer");
}

inference::Settings trial_settings(const inference::Fit& fit) {
    // Some surveys are far harder to fit than the real one, and must not hold up the rest for ever.
    constexpr std::uint64_t patience = 20;
    constexpr std::uint64_t least_cap = 2'000'000;
    inference::Settings settings = fit.settings;
    settings.effective_size = std::min(settings.effective_size, trial_effective_size);
    settings.simulations = std::clamp(patience * fit.sampling.value().runs, least_cap, inference::max_simulations);
    return settings;
}

struct Trial {
    std::vector<double> truth;
    std::vector<abc::TrialScore> scores;  ///< for each parameter; none if the survey failed, or its fit
    bool is_unconverged = false;
};

Trial run_trial(const inference::Fit& fit, const study::SurveySimulator& simulator,
                const std::vector<abc::PriorRanks>& priors, std::uint64_t seed, std::uint64_t number) {
    Trial trial{std::vector<double>(fit.parameters.size())};
    fit.prior->draw(seed, number, trial.truth);
    const inference::SimulationResults survey = simulator.run({seed, {&number, 1}, trial.truth});
    if (!survey.failures.empty()) return trial;
    const study::SurveySimulator surveyed = simulator.with_data(survey.statistics);
    inference::Problem problem{*fit.prior, surveyed, trial_settings(fit), fit.sampler};
    RandomStream random(seed, Purpose::validation, number);
    problem.settings.seed = random();
    const inference::Fit refit = inference::sample(problem, inference::local_executor(problem, 1), {}, 1);
    trial.is_unconverged = !refit.sampling.value().has_converged;
    const inference::Particles& draws = refit.generations.back().particles;
    for (std::size_t p = 0; p < priors.size() && !trial.is_unconverged; ++p)
        trial.scores.push_back(
            abc::score_trial(trial.truth[p], draws.values[p], draws.weights, priors[p], random.uniform()));
    return trial;
}

}  // namespace

abc::Validation calibrate_by_refitting(const StoredFit& stored, const study::SurveySimulator& simulator,
                                       const abc::ValidationRequest& request, const Execution& execution) {
    constexpr std::uint64_t draws_for_ranks = 4096;
    check_calibration(request);
    const inference::Fit& fit = stored.fit;
    const inference::Block from_prior = abc::prior_simulations(fit, stored.table, draws_for_ranks);
    std::vector<abc::PriorRanks> priors;
    for (std::size_t p = 0; p < fit.parameters.size(); ++p) priors.emplace_back(from_prior, p);
    std::vector<Trial> trials(request.trials);
    std::mutex lock;
    std::size_t done = 0;
    execution.progress(done, trials.size());
    parallel_for(trials.size(), execution.threads, [&](std::size_t number) {
        trials[number] = run_trial(fit, simulator, priors, request.seed, number);
        const std::scoped_lock guard(lock);
        execution.progress(++done, trials.size());
    });

    abc::Validation found{
        .fit_p_value = fit.sampling.value().residual_p_value,
        .unconverged = static_cast<std::size_t>(std::ranges::count(trials, true, &Trial::is_unconverged)),
        .effective_size = trial_settings(fit).effective_size};
    // Trials are left out by their data alone, and that leaves the ranks of the others even.
    std::erase_if(trials, [](const Trial& trial) { return trial.scores.empty(); });
    abc::require_enough_trials(found.trials = trials.size());
    for (std::size_t p = 0; p < priors.size(); ++p) {
        std::vector<double> truths;
        std::vector<abc::TrialScore> scores;
        for (const Trial& trial : trials) {
            truths.push_back(trial.truth[p]);
            scores.push_back(trial.scores[p]);
        }
        abc::calibrate(found.calibrations.emplace_back(abc::Calibration{{}, fit.parameters[p]}), std::move(truths),
                       scores);
    }
    const inference::Particles real = inference::has_posterior(fit, stored.table)
                                          ? fit.sampler->particles(fit, stored.table)
                                          : inference::Particles{};
    found.summary = abc::summarise_validation(fit, stored.table, from_prior, real, found.calibrations);
    return found;
}

double seconds_to_calibrate(const StoredFit& stored, const study::SurveySimulator& simulator,
                            const abc::ValidationRequest& request) {
    constexpr std::size_t timed_runs = 256;
    // What a stored simulation costs the sampler itself: fitting its proposals, and weighting.
    constexpr double seconds_per_simulation = 3e-5;
    check_calibration(request);
    const inference::Fit& fit = stored.fit;
    std::vector<std::uint64_t> indices(timed_runs);
    std::iota(indices.begin(), indices.end(), 0);
    const inference::Block draws = abc::prior_simulations(fit, stored.table, timed_runs);
    const auto began = std::chrono::steady_clock::now();
    static_cast<void>(simulator.run({request.seed, indices, draws.parameters}));
    const std::chrono::duration<double> took = std::chrono::steady_clock::now() - began;
    const double whole_fit = took.count() / timed_runs * static_cast<double>(fit.sampling.value().runs) +
                             seconds_per_simulation * static_cast<double>(fit.simulations);
    // The pilot rounds cost about as much as this many effective draws.
    constexpr double pilot = 400;
    const double share = (pilot + static_cast<double>(trial_settings(fit).effective_size)) /
                         (pilot + static_cast<double>(fit.settings.effective_size));
    return whole_fit * share * std::ceil(static_cast<double>(request.trials) / thread_count(request.threads));
}

}  // namespace isard::analysis
