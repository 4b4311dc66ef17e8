#include "engine/continuous/tolerances.hpp"

#include <algorithm>

namespace isard::engine::continuous {
namespace {

/// Whether any pool is filled at a rate that depends on a pool. If not, one that is nearly empty cannot grow back.
bool can_pools_multiply(const model::FlatModel& model, std::span<const model::Transfer> flowing) {
    std::vector<expr::NodeId> inflows;
    for (const model::Transfer& transfer : flowing) {
        if (!transfer.from) inflows.push_back(transfer.rate);
    }
    return std::ranges::any_of(model.graph.reachable(inflows), [&](expr::NodeId id) {
        const expr::Node& node = model.graph[id];
        return node.op == expr::Op::input && node.input.kind == expr::Input::Kind::compartment &&
               model.compartments[node.input.index].is_pool;
    });
}

}  // namespace

std::vector<expr::NodeId> absolute_tolerances(model::FlatModel& model, std::span<const model::Transfer> flowing,
                                              bool has_counts, double end_time) {
    using expr::Op;
    expr::Graph& graph = model.graph;
    std::vector<expr::NodeId> tolerances(model.compartments.size());
    if (model.tolerances.absolute || (has_counts && !can_pools_multiply(model, flowing))) {
        std::ranges::fill(
            tolerances, graph.constant(std::max(model.tolerances.absolute.value_or(loose_tolerance), least_tolerance)));
        return tolerances;
    }
    // The last of many stages rises from 0 as a high power of time, which only tiny steps could follow closely. But its
    // error may be as large as the rounding error of what is on its way from the stages before it.
    constexpr double rounding = 1e-14;
    std::vector<model::Transfer> onward;
    std::ranges::copy_if(flowing, std::back_inserter(onward), [&](const model::Transfer& transfer) {
        return transfer.from && transfer.to > transfer.from && transfer.per_head &&
               graph.is_fixed_in_a_run(transfer.rate);
    });
    std::ranges::stable_sort(onward, {}, &model::Transfer::from);
    std::vector<expr::NodeId> on_its_way(tolerances.size());
    for (const model::Transfer& transfer : onward) {
        const std::size_t from = transfer.from.value();
        const expr::NodeId held =
            graph.make(Op::max, graph.input(expr::Input::Kind::compartment, from), on_its_way[from]);
        const expr::NodeId share =
            graph.make(Op::select, graph.make(Op::less, expr::Graph::zero, transfer.rate),
                       graph.make(Op::min, graph.multiply(transfer.rate, graph.constant(end_time)), expr::Graph::one));
        expr::NodeId& coming = on_its_way[transfer.to.value()];
        coming = graph.make(Op::max, coming, graph.multiply(held, share));
    }
    std::ranges::transform(on_its_way, tolerances.begin(), [&](expr::NodeId coming) {
        return graph.add(graph.constant(least_tolerance), graph.multiply(graph.constant(rounding), coming));
    });
    return tolerances;
}

std::vector<double> floors_of(const model::FlatModel& model, std::span<const model::Transfer> flowing,
                              bool has_counts) {
    std::vector<double> floors(model.compartments.size());
    if (has_counts && !can_pools_multiply(model, flowing)) return floors;
    const auto follows_state = [&](expr::NodeId rate) {
        using enum expr::Input::Kind;
        return model.graph.depends_on(rate, compartment) || model.graph.depends_on(rate, lag);
    };
    for (const model::Transfer& transfer : flowing) {
        if (transfer.to && (transfer.source || follows_state(transfer.rate))) floors[*transfer.to] = smallest_amount;
    }
    for (const model::Event& event : model.events) {
        for (const expr::NodeId id : model.graph.reachable({&event.value, 1})) {
            const expr::Node& node = model.graph[id];
            if (node.op == expr::Op::input && node.input.kind == expr::Input::Kind::compartment)
                floors[node.input.index] = smallest_amount;
        }
    }
    return floors;
}

}  // namespace isard::engine::continuous
