#include "engine/continuous/time_plan.hpp"

#include <algorithm>

#include "engine/run_errors.hpp"

namespace isard::engine::continuous {

std::optional<double> TimePlan::stored_span(double span) const {
    return span >= 0 && span <= max_rate ? std::optional(span) : std::nullopt;
}

expr::NodeId TimePlan::count_for(const model::Transfer& transfer) {
    expr::Graph& graph = model.graph;
    const expr::NodeId count =
        transfer.source ? graph.input(expr::Input::Kind::compartment, *transfer.source) : expr::Graph::one;
    return transfer.per_head ? count : graph.make(expr::Op::min, count, expr::Graph::one);
}

TimeUses::TimeUses(const expr::Graph& graph, std::span<const expr::NodeId> formulas) {
    using expr::Op;
    const auto is_time = [&](expr::NodeId id) {
        return graph[id].op == Op::input && graph[id].input.kind == expr::Input::Kind::time;
    };
    std::vector<expr::NodeId> readers(formulas.begin(), formulas.end());
    std::erase_if(readers, [&](expr::NodeId id) { return !graph.depends_on(id, expr::Input::Kind::time); });
    is_smooth = std::ranges::any_of(readers, is_time);
    for (const expr::NodeId id : graph.reachable(readers)) {
        const expr::Node& node = graph[id];
        if (std::ranges::none_of(node.used_operands(), is_time)) continue;
        const expr::NodeId other = node.operands[is_time(node.operands[0]) ? 1 : 0];
        const bool is_switch = node.op >= Op::less && node.op <= Op::not_equal && graph.is_fixed_in_a_run(other);
        if (is_switch) switches.push_back(other);
        is_smooth |= !is_switch;
    }
}

}  // namespace isard::engine::continuous
