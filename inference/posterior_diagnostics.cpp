#include "inference/posterior_diagnostics.hpp"

#include <algorithm>
#include <cmath>
#include <span>

#include "inference/tail_weights.hpp"
#include "support/statistics.hpp"

namespace isard::inference {
namespace {

/// A posterior may lie in its prior's thin tail, and still be nowhere near the bound.
bool is_far_from(double bound, bool is_upper, std::span<const double> values, std::span<const double> weights) {
    const double end = quantiles(values, weights, std::vector{is_upper ? 0.975 : 0.025}).front();
    return std::abs(bound - end) > std::sqrt(moments(values, weights).variance) / 2;
}

}  // namespace

Diagnostics run_diagnostics(const Fit& fit) {
    Diagnostics found;
    // An exact sampler says so itself.
    if (!fit.is_complete && !fit.offers().exact)
        found.emplace_back(diagnostic::PartialFit{fit.simulations, fit.settings.simulations});
    found.insert(found.end(), fit.diagnostics.begin(), fit.diagnostics.end());
    if (fit.failed > 0) {
        found.emplace_back(
            diagnostic::FailedRuns{fit.failed, fit.simulations,
                                   fit.failures.empty() ? std::nullopt : std::optional(fit.failures.front().message)});
    }
    return found;
}

void diagnose_thresholds(const Ranking& ranking, const std::vector<double>& thresholds, Diagnostics& diagnostics) {
    diagnostic::FewAccepted few{fewest_accepted};
    diagnostic::TiesLeftOut ties{};
    for (const double threshold : thresholds) {
        const Ranking::Cut cut = ranking.cut(threshold);
        if (cut.accepted < fewest_accepted) few.accepted.push_back({threshold, cut.accepted});
        if (cut.tied_left > 0) ties.left_out.push_back({threshold, cut.tied_left});
        ties.outnumber_accepted |= cut.tied_left > cut.accepted && cut.tolerance > 0;
    }
    if (!few.accepted.empty()) diagnostics.emplace_back(std::move(few));
    if (!ties.left_out.empty()) diagnostics.emplace_back(std::move(ties));
}

void diagnose_weights(double effective_size, std::size_t particles, Diagnostics& diagnostics) {
    // An effective size is itself an estimate, so more is asked of it than of a count.
    constexpr double enough = 2 * fewest_accepted;
    diagnostics.emplace_back(diagnostic::EffectiveSize{effective_size, particles, !(effective_size >= enough)});
}

// On the scale of the prior's probability, a flat posterior has 14% of its weight within half a standard deviation of
// a bound. One that rises towards the bound has more, however narrow it is, and one that falls away has less.
void diagnose_bounds(const Fit& fit, std::size_t parameter, std::span<const double> values,
                     std::span<const double> weights, double size, Diagnostics& diagnostics) {
    constexpr double flat_share = 0.1443;
    constexpr std::size_t most_used = 20'000;
    if (!fit.prior || (*fit.prior)[parameter].is_integer()) return;
    const priors::Prior& prior = (*fit.prior)[parameter];
    std::vector<double> positions;
    std::vector<double> used_weights;
    for (std::size_t i = 0; i < values.size(); i += values.size() / most_used + 1) {
        positions.push_back(prior.cdf(values[i]));
        used_weights.push_back(weights.empty() ? 1 : weights[i]);
    }
    const double reach = std::sqrt(moments(positions, used_weights).variance) / 2;
    const double margin =
        std::max(0.03, 3.5 * std::sqrt(flat_share * (1 - flat_share) / std::min(size, effective_size(used_weights))));
    for (const bool is_upper : {false, true}) {
        const double bound = is_upper ? prior.upper() : prior.lower();
        if (!prior.is_chosen_bound(is_upper) || is_far_from(bound, is_upper, values, weights)) continue;
        std::vector<double> is_near(positions.size());
        for (std::size_t i = 0; i < positions.size(); ++i)
            is_near[i] = (is_upper ? 1 - positions[i] : positions[i]) < reach ? 1 : 0;
        if (!(moments(is_near, used_weights).mean > flat_share + margin)) continue;
        diagnostics.emplace_back(diagnostic::PilesUpAtBound{fit.parameters[parameter], is_upper, bound});
    }
}

void diagnose_narrowing(const Fit& fit, std::size_t parameter, std::span<const double> values,
                        std::span<const double> weights, Diagnostics& diagnostics) {
    constexpr double standard_errors = 4;
    constexpr double least_that_matters = 0.15;
    const double size = weights.empty() ? static_cast<double>(values.size()) : effective_size(weights);
    if (!fit.offers().distance || size < 2 * fewest_accepted) return;
    // Unlike an interval, the mean absolute deviation does not jump with the weight of a small mode.
    const auto deviations = [&](std::size_t count) {
        const std::span<const double> own = weights.first(std::min(count, weights.size()));
        const double median = quantiles(values.first(count), own, std::vector{0.5}).front();
        std::vector<double> gaps(count);
        std::ranges::transform(values.first(count), gaps.begin(),
                               [&](double value) { return std::abs(value - median); });
        return moments(gaps, own);
    };
    const std::size_t quarter = values.size() / 4;
    const Moments all = deviations(values.size());
    const double ratio = deviations(quarter).mean / all.mean;
    const double quarter_size = weights.empty() ? size / 4 : effective_size(weights.first(quarter));
    const double error = std::sqrt(0.75 * all.variance / std::min(quarter_size, size / 4)) / all.mean;
    if (!(1 - ratio > std::max(least_that_matters, standard_errors * error))) return;
    auto found = std::ranges::find_if(diagnostics, [](const Diagnostic& earlier) {
        return std::holds_alternative<diagnostic::StillNarrows>(earlier);
    });
    if (found == diagnostics.end()) found = diagnostics.emplace(found, diagnostic::StillNarrows{{}, 1});
    auto& narrows = std::get<diagnostic::StillNarrows>(*found);
    narrows.parameters.push_back(fit.parameters[parameter]);
    narrows.least_ratio = std::min(narrows.least_ratio, ratio);
}

void diagnose_misfit(const Fit& fit, const SimulationTable& table, std::span<const std::uint32_t> indices,
                     std::span<const double> weights, Diagnostics& diagnostics) {
    // A fit by likelihood stores no surveys. With few particles, some observation lies outside them at random.
    const std::size_t needed = std::max<std::size_t>(400, 40 * fit.observations.size());
    const double size = weights.empty() ? static_cast<double>(indices.size()) : effective_size(weights);
    if (!fit.offers().distance || size < static_cast<double>(needed)) return;
    std::vector<std::uint64_t> used(indices.begin(), indices.end());
    if (weights.empty()) {
        // The earliest are a fair sample, and spare reading the whole table.
        std::ranges::sort(used);
        used.resize(needed);
    }
    TailWeights tails(fit);
    table.for_statistics(used, [&](std::size_t i, std::span<const double> statistics) {
        tails.add(statistics, weights.empty() ? 1 : weights[i]);
    });
    std::vector<std::string> missed;
    for (std::size_t i = 0; i < fit.observations.size(); ++i) {
        if (tails.is_far_out(i)) missed.push_back(fit.observations[i].label);
    }
    if (!missed.empty()) diagnostics.emplace_back(diagnostic::RarelyReached{std::move(missed)});
}

}  // namespace isard::inference
