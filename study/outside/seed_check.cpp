#include "study/outside/seed_check.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <set>

#include "support/parallel.hpp"

namespace isard::study {
namespace {

constexpr std::size_t trial_runs = 6;

bool agree(const std::vector<double>& a, const std::vector<double>& b) {
    constexpr double rounding = 1e-6;
    return std::ranges::equal(a, b, [](double x, double y) {
        return std::isnan(x) == std::isnan(y) && !(std::abs(x - y) > rounding * (std::abs(x) + rounding));
    });
}

/// The rows come back in the order of the indices, even if they were asked for backwards.
std::vector<double> trial(const inference::Problem& problem, std::uint64_t first_index, bool is_backwards) {
    const auto run_at = [&](std::size_t row) { return is_backwards ? trial_runs - 1 - row : row; };
    const std::size_t size = problem.prior.size();
    std::vector<std::uint64_t> indices;
    std::vector<double> parameters(trial_runs * size);
    for (std::size_t row = 0; row < trial_runs; ++row) {
        indices.push_back(first_index + run_at(row));
        problem.prior.draw(problem.settings.seed, run_at(row), std::span(parameters).subspan(row * size, size));
    }
    const std::vector<double> made = problem.simulator.run({problem.settings.seed, indices, parameters}).statistics;
    const std::size_t width = made.size() / trial_runs;
    std::vector<double> statistics;
    for (std::size_t row = 0; row < trial_runs; ++row)
        std::ranges::copy(std::span(made).subspan(run_at(row) * width, width), std::back_inserter(statistics));
    return statistics;
}

std::size_t distinct_rows(const std::vector<double>& statistics) {
    const std::size_t width = statistics.size() / trial_runs;
    std::set<std::vector<double>> rows;
    for (std::size_t row = 0; row < trial_runs; ++row) {
        const auto values = std::span(statistics).subspan(row * width, width);
        if (std::ranges::none_of(values, [](double value) { return std::isnan(value); }))
            rows.emplace(values.begin(), values.end());
    }
    return rows.size();
}

}  // namespace

SeedCheck SeedCheck::of(const inference::Problem& problem, int threads) {
    constexpr std::size_t most_kept = 1000;
    std::array<std::vector<double>, 3> trials;
    parallel_for(trials.size(), threads,
                 [&](std::size_t i) { trials[i] = trial(problem, i == 2 ? trial_runs : 0, i == 1); });
    auto& [first, backwards, other_seeds] = trials;
    SeedCheck found;
    if (!agree(first, backwards)) {
        found.messages.warnings.emplace_back(
            "The simulator gave other statistics for the same seeds and parameters, when the rows came in another "
            "order. So this fit cannot be repeated. It is also wrong if the simulator changes the order of its rows, "
            "or starts every batch from one fixed seed. Before each run, set the seed of that run's row.");
        return found;
    }
    // A random model may well repeat itself where its runs are much alike, as when most epidemics die out at once.
    if (agree(first, other_seeds) && distinct_rows(first) + 1 >= trial_runs) {
        found.messages.warnings.emplace_back(
            "The simulator gave the same statistics for other seeds. If it has no randomness, the posterior's width "
            "comes from the tolerance alone, and is no measure of uncertainty. Let it use each row's seed, and add "
            "the noise of the observations.");
    }
    first.resize(std::min(first.size(), most_kept));
    found.first_statistics = std::move(first);
    return found;
}

bool is_same_simulator(const std::vector<double>& a, const std::vector<double>& b) {
    return a.empty() || b.empty() || agree(a, b);
}

}  // namespace isard::study
