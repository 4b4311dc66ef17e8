#include "analysis/autonomous.hpp"

#include <optional>
#include <utility>

#include "expr/transform.hpp"
#include "model/reachable.hpp"

namespace isard::analysis {

bool rates_depend_on(const model::FlatModel& model, expr::Input::Kind kind) {
    std::vector<expr::NodeId> pending;
    for (const model::Flow& flow : model.flows) pending.push_back(flow.rate);
    for (const model::Birth& birth : model.births) {
        pending.push_back(birth.rate);
        for (const model::Birth::Offspring& young : birth.offspring) pending.push_back(young.share);
    }
    while (!pending.empty()) {
        for (const expr::NodeId id : model.graph.reachable(std::exchange(pending, {}))) {
            const expr::Node& node = model.graph[id];
            if (node.op != expr::Op::input) continue;
            if (node.input.kind == kind) return true;
            if (node.input.kind == expr::Input::Kind::lag) pending.push_back(model.lags[node.input.index].value);
        }
    }
    return false;
}

bool rates_depend_on_time(const model::FlatModel& model) {
    using enum expr::Input::Kind;
    return rates_depend_on(model, time) || rates_depend_on(model, season) || rates_depend_on(model, series);
}

void fix_time(model::FlatModel& model, double time) {
    model::substitute_everywhere(model, [&](expr::Input input) -> std::optional<expr::NodeId> {
        using Kind = expr::Input::Kind;
        if (input.kind == Kind::time) return model.graph.constant(time);
        if (input.kind == Kind::series) return model.graph.constant(model.series[input.index].value_at(time));
        if (input.kind != Kind::season) return std::nullopt;
        return model.graph.constant(model.seasons[input.index].contains(model.timeline.date_at(time)) ? 1 : 0);
    });
    model.seasons.clear();
    model.series.clear();
}

void drop_delays(model::FlatModel& model) {
    std::vector<expr::NodeId> present;
    const auto present_value = [&](expr::Input input) {
        return input.kind == expr::Input::Kind::lag ? std::optional(present[input.index]) : std::nullopt;
    };
    for (const model::Lag& lag : std::exchange(model.lags, {})) {
        present.push_back(expr::substitute(model.graph, {&lag.value, 1}, present_value).front());
    }
    model::substitute_everywhere(model, present_value);
}

std::vector<expr::NodeId> right_derivatives_at_zero(expr::Graph& graph, std::span<const expr::NodeId> derivatives) {
    constexpr double just_above_zero = 1e-30;  // below any threshold that a model would test
    return expr::substitute_in_conditions(graph, derivatives, [&](expr::Input input) -> std::optional<expr::NodeId> {
        if (input.kind != expr::Input::Kind::compartment) return std::nullopt;
        const expr::NodeId amount = graph.input(input.kind, input.index);
        return graph.make(expr::Op::select, amount, amount, graph.constant(just_above_zero));
    });
}

}  // namespace isard::analysis
