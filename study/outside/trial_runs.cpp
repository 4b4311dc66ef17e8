#include "study/outside/trial_runs.hpp"

#include <algorithm>
#include <cmath>
#include <set>

#include "support/parallel.hpp"

namespace isard::study {
namespace {

enum Trial : std::size_t { as_drawn, in_reverse, with_other_seeds, trial_count };
constexpr std::size_t runs_in_trial = 6;

std::span<const double> part_of(const std::vector<double>& trials, Trial trial) {
    const std::size_t size = trials.size() / trial_count;
    return std::span(trials).subspan(trial * size, size);
}

bool agree(std::span<const double> a, std::span<const double> b) {
    constexpr double rounding = 1e-6;
    return std::ranges::equal(a, b, [](double x, double y) {
        return std::isnan(x) == std::isnan(y) && !(std::abs(x - y) > rounding * (std::abs(x) + rounding));
    });
}

bool repeats_itself(const std::vector<double>& trials) {
    return agree(part_of(trials, as_drawn), part_of(trials, in_reverse));
}

std::size_t distinct_runs(std::span<const double> statistics) {
    const std::size_t width = statistics.size() / runs_in_trial;
    std::set<std::vector<double>> runs;
    for (std::size_t run = 0; run < runs_in_trial; ++run) {
        const auto values = statistics.subspan(run * width, width);
        if (std::ranges::none_of(values, [](double value) { return std::isnan(value); }))
            runs.emplace(values.begin(), values.end());
    }
    return runs.size();
}

}  // namespace

std::vector<double> trial_statistics(const inference::Problem& problem, int threads) {
    constexpr std::size_t most_kept = 100;
    const std::size_t size = problem.prior.size();
    const std::size_t width = problem.simulator.observations().size();
    const std::size_t kept = std::min(width, most_kept);
    std::vector<double> trials(trial_count * runs_in_trial * kept);
    parallel_for(trial_count, threads, [&](std::size_t trial) {
        const auto run_at = [&](std::size_t row) { return trial == in_reverse ? runs_in_trial - 1 - row : row; };
        std::vector<std::uint64_t> indices;
        std::vector<double> parameters(runs_in_trial * size);
        for (std::size_t row = 0; row < runs_in_trial; ++row) {
            indices.push_back(run_at(row) + (trial == with_other_seeds ? runs_in_trial : 0));
            problem.prior.draw(problem.settings.seed, run_at(row), std::span(parameters).subspan(row * size, size));
        }
        const std::vector<double> made = problem.simulator.run({problem.settings.seed, indices, parameters}).statistics;
        for (std::size_t row = 0; row < runs_in_trial; ++row) {
            for (std::size_t k = 0; k < kept; ++k)
                trials[(trial * runs_in_trial + run_at(row)) * kept + k] = made[row * width + k * width / kept];
        }
    });
    return trials;
}

Messages seed_warnings(const std::vector<double>& trials) {
    if (!repeats_itself(trials)) {
        return {
            .warnings = {
                "The simulator gave other statistics for the same seeds and parameters, when the rows came in another "
                "order. So this fit cannot be repeated. It is also wrong if the simulator changes the order of its "
                "rows, "
                "or starts every batch from one fixed seed. Before each run, set the seed of that run's row."}};
    }
    // A random model may well repeat itself where its runs are much alike, as when most epidemics die out at once.
    const std::span<const double> first = part_of(trials, as_drawn);
    if (!agree(first, part_of(trials, with_other_seeds)) || distinct_runs(first) + 1 < runs_in_trial) return {};
    return {
        .warnings = {
            "The simulator gave the same statistics for other seeds. If it has no randomness, the posterior's width "
            "comes from the tolerance alone, and is no measure of uncertainty. Let it use each row's seed, and add "
            "the noise of the observations."}};
}

bool is_same_simulator(const std::vector<double>& trials, const std::vector<double>& other_trials) {
    return agree(trials, other_trials) || (!repeats_itself(trials) && !repeats_itself(other_trials));
}

}  // namespace isard::study
