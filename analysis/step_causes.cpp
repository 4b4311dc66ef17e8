#include "analysis/step_causes.hpp"

#include <algorithm>
#include <cmath>

#include "model/reachable.hpp"
#include "model/starting_values.hpp"

namespace isard::analysis {
namespace {

std::optional<StepCauses::FastRate> fastest_rate(model::FlatModel& model, std::span<const double> parameters) {
    std::erase_if(model.flows, [](const model::Flow& flow) { return !flow.from || flow.from == flow.to; });
    std::vector<expr::NodeId> formulas;
    for (const model::Flow& flow : model.flows) {
        const expr::NodeId held = model.graph.input(expr::Input::Kind::compartment, flow.from.value());
        formulas.push_back(flow.per_head ? flow.rate : model.graph.divide(flow.rate, held));
    }
    const std::vector<double> rates = model::values_at_start(model, formulas, parameters, 1);
    std::vector<double> sums(model.compartments.size());
    for (std::size_t i = 0; i < rates.size(); ++i) {
        if (std::isfinite(rates[i])) sums[model.flows[i].from.value()] += rates[i];
    }
    std::optional<std::size_t> fastest;
    const auto speed = [&](std::size_t i) { return std::pair(sums[model.flows[i].from.value()], rates[i]); };
    for (std::size_t i = 0; i < rates.size(); ++i) {
        if (std::isfinite(rates[i]) && (!fastest || speed(i) > speed(*fastest))) fastest = i;
    }
    if (!fastest || speed(*fastest).first * model.step <= StepCauses::fast_per_step) return std::nullopt;
    return {{model.flows[*fastest].name, model.flows[*fastest].place, speed(*fastest).first * model.step}};
}

}  // namespace

StepCauses step_causes(const model::FlatModel& model, std::span<const double> parameters, double time) {
    const double step = model.step;
    const auto next_step = [&](double asked) { return std::ceil(asked / step - 1e-6) * step; };
    const auto keep_largest = [&](std::optional<StepCauses::Shifted>& kept, const StepCauses::Shifted& found) {
        const double least = kept ? std::abs(kept->taken - kept->asked) : step / 5;
        if (std::abs(found.taken - found.asked) > least) kept = found;
    };
    model::FlatModel used = model::without_unreachable(model);
    StepCauses causes;
    keep_largest(causes.output, {{}, time, next_step(time)});
    std::vector<expr::NodeId> formulas;
    for (const model::Event& event : used.events) formulas.push_back(event.value);
    for (const model::Lag& lag : used.lags) formulas.push_back(lag.span);
    const std::vector<double> values = model::values_at_start(used, formulas, parameters);
    for (std::size_t i = 0; i < used.events.size(); ++i) {
        using enum model::Event::Trigger;
        const model::Event& event = used.events[i];
        if ((event.trigger == once || event.trigger == periodic) && values[i] <= time)
            keep_largest(causes.event, {event.place, values[i], next_step(values[i])});
    }
    for (std::size_t i = 0; i < used.lags.size(); ++i) {
        const double span = values[used.events.size() + i];
        keep_largest(causes.lag, {used.lags[i].place, span, std::floor(span / step + 0.5) * step});
    }
    const std::vector<bool> is_read = model::inputs_read(used, expr::Input::Kind::series, used.series.size());
    for (std::size_t i = 0; i < used.series.size(); ++i) {
        const model::Series& series = used.series[i];
        bool is_missed = false;
        for (std::size_t row = 1; row < series.times.size() && series.times[row] < time; ++row) {
            is_missed |= series.times[row] > 0 && series.values[row] != series.values[row - 1] &&
                         next_step(series.times[row]) - series.times[row] > step / 5;
        }
        if (is_read[i] && is_missed) causes.series.push_back(series.name);
    }
    causes.fast_rate = fastest_rate(used, parameters);
    return causes;
}

}  // namespace isard::analysis
