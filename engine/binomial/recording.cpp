#include "engine/binomial/recording.hpp"

#include <algorithm>
#include <map>
#include <numeric>

#include "engine/binomial/plan.hpp"
#include "engine/lanes/events.hpp"

namespace isard::engine::binomial {
namespace {

/// Only then is it known in advance which steps will be read.
bool do_only_rates_read_fixed_lags(const Plan& plan) {
    const expr::Graph& graph = plan.model.graph;
    const auto is_fixed = [&](const model::Lag& lag) {
        return plan.lag_in_steps(graph.constant_value(lag.span).value_or(0)) > 0;
    };
    const auto is_lagged = [&](const model::Output& output) {
        return graph.depends_on(output.value, expr::Input::Kind::lag);
    };
    return std::ranges::all_of(plan.model.lags, is_fixed) && std::ranges::none_of(plan.model.outputs, is_lagged) &&
           std::ranges::none_of(plan.model.events, [&](const model::Event& event) { return reads_lag(graph, event); });
}

}  // namespace

std::vector<Recording> plan_recordings(const Plan& plan) {
    // A lag that reaches back past the start reads step 0.
    std::vector<Recording> recordings = {{0, std::vector<std::size_t>(plan.lagged.size())}};
    std::iota(recordings[0].formulas.begin(), recordings[0].formulas.end(), 0);
    constexpr std::size_t most_to_list = 100'000;
    const std::size_t most_changes = 2 * plan.season_changes.size() * plan.model.lags.size();
    if (most_changes * plan.lagged.size() > most_to_list || !do_only_rates_read_fixed_lags(plan)) return recordings;

    std::map<std::uint32_t, std::vector<std::pair<std::size_t, int>>> changes = {{1, {}}};
    for (std::size_t i = 0; i < plan.season_changes.size(); ++i) {
        const double end = i + 1 < plan.season_changes.size() ? plan.season_changes[i + 1].step : plan.last_step + 1;
        for (const std::size_t lag : plan.steps[plan.season_changes[i].plan].lags_read) {
            const double span = plan.lag_in_steps(plan.model.graph.constant_value(plan.model.lags[lag].span).value());
            const auto before = [&](double step) { return static_cast<std::uint32_t>(std::max(step - span, 1.0)); };
            changes[before(plan.season_changes[i].step)].emplace_back(plan.history_of[lag], 1);
            changes[before(end)].emplace_back(plan.history_of[lag], -1);
        }
    }
    std::vector<int> readers(plan.lagged.size());
    for (const auto& [step, at_step] : changes) {
        for (const auto& [formula, change] : at_step) readers[formula] += change;
        Recording& recording = recordings.emplace_back(Recording{step, {}});
        for (std::size_t formula = 0; formula < readers.size(); ++formula) {
            if (readers[formula] > 0) recording.formulas.push_back(formula);
        }
    }
    return recordings;
}

}  // namespace isard::engine::binomial
