#include "abc/cautions.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <span>

#include "abc/tails.hpp"
#include "support/statistics.hpp"
#include "support/words.hpp"

namespace isard::abc {
namespace {

/// A posterior may lie in its prior's thin tail, and still be nowhere near the bound.
bool is_far_from(double bound, std::span<const double> values, std::span<const double> weights, bool is_logarithmic) {
    const auto [lowest, highest] = std::ranges::minmax(values);
    const double gap = std::min(std::abs(bound - lowest), std::abs(bound - highest));
    return (is_logarithmic && bound == 0) || gap > std::sqrt(moments(values, weights).variance) / 2;
}

}  // namespace

Messages messages_on_run(const Fit& fit) {
    Messages messages;
    if (!fit.is_complete) {
        messages.warnings.push_back(
            fmt::format("This fit is partial: it has {} of its {}. 'isard fit --resume' finishes it.",
                        with_commas(fit.simulations), count_of(fit.settings.simulations, "simulation")));
    }
    messages.add(fit.messages);
    if (fit.failed == 0) return messages;
    messages.warnings.push_back(
        fmt::format("{} of {} failed, and the posterior leaves out the values at which they did. The first: {}.",
                    with_commas(fit.failed), count_of(fit.simulations, "run"),
                    fit.failures.empty() ? "it has no statistics" : fit.failures.front().message));
    return messages;
}

void caution_on_cuts(const Ranking& ranking, const std::vector<double>& thresholds, Messages& messages) {
    constexpr std::size_t fewest = 100;
    std::vector<std::string> thin;
    std::vector<std::string> tied;
    bool has_large_tie = false;
    for (const double threshold : thresholds) {
        const Ranking::Cut cut = ranking.cut(threshold);
        if (cut.accepted < fewest) thin.push_back(fmt::format("{} at {}%", cut.accepted, threshold));
        if (cut.tied_left > 0) tied.push_back(fmt::format("{} at {}%", with_commas(cut.tied_left), threshold));
        has_large_tie |= cut.tied_left > cut.accepted && cut.tolerance > 0;
    }
    if (!thin.empty()) {
        messages.warnings.push_back(
            fmt::format("Under {} particles are kept ({}), so the quantiles are rough. Run more simulations.", fewest,
                        listed(thin)));
    }
    if (tied.empty()) return;
    (has_large_tie ? messages.warnings : messages.notes)
        .push_back(fmt::format("Some simulations are tied with the last one kept, and are left out by their index: {}.",
                               listed(tied, 9)));
}

void caution_on_weights(double effective_size, std::size_t particles, Messages& messages) {
    constexpr double fewest = 200;
    const std::string size = fmt::format("The effective sample size is {:.0f}, from {}", effective_size,
                                         count_of(particles, "weighted particle"));
    if (effective_size >= fewest) {
        messages.notes.push_back(size + ".");
    } else {
        messages.warnings.push_back(size + ". That is low, so the quantiles are rough. Run more simulations.");
    }
}

// On the scale of the prior's probability, a flat posterior has 14% of its weight within half a standard deviation of
// a bound. One that rises towards the bound has more, however narrow it is, and one that falls away has less.
void caution_on_bounds(const Fit& fit, std::size_t parameter, std::span<const double> values,
                       std::span<const double> weights, Messages& messages) {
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
    const double margin = std::max(0.03, 3.5 * std::sqrt(flat_share * (1 - flat_share) / effective_size(used_weights)));
    for (const bool is_upper : {false, true}) {
        const double bound = is_upper ? prior.upper() : prior.lower();
        if (is_far_from(bound, values, weights, prior.is_logarithmic())) continue;
        std::vector<double> is_near(positions.size());
        for (std::size_t i = 0; i < positions.size(); ++i)
            is_near[i] = (is_upper ? 1 - positions[i] : positions[i]) < reach ? 1 : 0;
        if (!std::isfinite(bound) || !(moments(is_near, used_weights).mean > flat_share + margin)) continue;
        messages.warnings.push_back(
            fmt::format("The posterior of {} piles up at its prior's {} bound, {:g}. If values beyond that make sense, "
                        "widen the prior.",
                        fit.parameters[parameter], is_upper ? "upper" : "lower", bound));
    }
}

void caution_on_misfit(const Fit& fit, const SimulationTable& table, std::span<const std::uint32_t> indices,
                       std::span<const double> weights, Messages& messages) {
    // A fit by likelihood stores no surveys. With few particles, some observation lies outside them by chance.
    const std::size_t needed = std::max<std::size_t>(400, 40 * fit.observations.size());
    const double size = weights.empty() ? static_cast<double>(indices.size()) : effective_size(weights);
    if (fit.settings.distance == Distance::likelihood || size < static_cast<double>(needed)) return;
    std::vector<std::uint64_t> used(indices.begin(), indices.end());
    if (weights.empty()) {
        // The earliest are a fair sample, and spare reading the whole table.
        std::ranges::sort(used);
        used.resize(needed);
    }
    Tails tails(fit);
    table.for_statistics(used, [&](std::size_t i, std::span<const double> statistics) {
        tails.add(statistics, weights.empty() ? 1 : weights[i]);
    });
    std::vector<std::string> missed;
    for (std::size_t i = 0; i < fit.observations.size(); ++i) {
        if (tails.is_far_out(i)) missed.push_back(fit.observations[i].label);
    }
    if (missed.empty()) return;
    messages.warnings.push_back(
        fmt::format("The accepted simulations almost never reach {}. If the model cannot give these data, the "
                    "posterior depends on the distance. See 'isard validate'.",
                    listed(missed, 3)));
}

}  // namespace isard::abc
