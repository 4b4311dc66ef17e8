#include "expr/transform.hpp"

#include <algorithm>

#include "expr/subgraph.hpp"

namespace isard::expr {
namespace {

using Operands = std::array<NodeId, 3>;

/// Maps each node under the roots to `image(id, node, its operands' images)`, and returns the roots' images.
template <class Image>
std::vector<NodeId> map_nodes(Graph& graph, std::span<const NodeId> roots, Image image) {
    const Subgraph used(graph, roots);
    std::vector<NodeId> images;
    images.reserve(used.nodes().size());
    for (const NodeId id : used.nodes()) {
        const Node node = graph[id];  // a copy, since the graph grows
        Operands operands{};
        for (std::size_t i = 0; i < arity(node.op); ++i) operands.at(i) = images[used.position(node.operands.at(i))];
        images.push_back(image(id, node, operands));
    }
    std::vector<NodeId> result;
    result.reserve(roots.size());
    for (const NodeId root : roots) result.push_back(images[used.position(root)]);
    return result;
}

NodeId power_derivative(Graph& graph, NodeId id, const Node& node, const Operands& derivatives) {
    const NodeId base = node.operands[0];
    const NodeId exponent = node.operands[1];
    const NodeId lowered = graph.make(Op::power, base, graph.subtract(exponent, Graph::one));
    const NodeId by_base = graph.multiply(graph.multiply(exponent, lowered), derivatives[0]);
    // x^y ln x tends to 0 with x^y, where the product itself would be 0 times infinity.
    const NodeId by_exponent = graph.make(Op::select, id, graph.multiply(id, graph.make(Op::log, base)), Graph::zero);
    return graph.add(by_base, graph.multiply(by_exponent, derivatives[1]));
}

NodeId derivative(Graph& graph, NodeId id, const Node& node, const Operands& derivatives) {
    if (derivatives == Operands{}) return Graph::zero;
    const NodeId a = node.operands[0];
    const NodeId b = node.operands[1];
    const auto [da, db, dc] = derivatives;
    switch (node.op) {
        case Op::negate: return graph.make(Op::negate, da);
        case Op::exp: return graph.multiply(id, da);
        case Op::log: return graph.divide(da, a);
        case Op::log1p: return graph.divide(da, graph.add(Graph::one, a));
        case Op::sqrt: return graph.divide(da, graph.add(id, id));
        case Op::abs:
            return graph.make(Op::select, graph.make(Op::less, a, Graph::zero), graph.make(Op::negate, da), da);
        case Op::sin: return graph.multiply(graph.make(Op::cos, a), da);
        case Op::cos: return graph.make(Op::negate, graph.multiply(graph.make(Op::sin, a), da));
        case Op::add: return graph.add(da, db);
        case Op::subtract: return graph.subtract(da, db);
        case Op::multiply: return graph.add(graph.multiply(da, b), graph.multiply(a, db));
        case Op::divide: return graph.divide(graph.subtract(da, graph.multiply(id, db)), b);
        case Op::power: return power_derivative(graph, id, node, derivatives);
        case Op::min: return graph.make(Op::select, graph.make(Op::less, a, b), da, db);
        case Op::max: return graph.make(Op::select, graph.make(Op::less, b, a), da, db);
        case Op::select: return graph.make(Op::select, a, db, dc);
        default: return Graph::zero;
    }
}

}  // namespace

std::vector<NodeId> substitute(Graph& graph, std::span<const NodeId> roots,
                               const std::function<std::optional<NodeId>(Input)>& replacement) {
    return map_nodes(graph, roots, [&](NodeId id, const Node& node, const Operands& operands) {
        if (node.op == Op::input) return replacement(node.input).value_or(id);
        return operands == node.operands ? id : graph.make(node.op, operands[0], operands[1], operands[2]);
    });
}

std::vector<NodeId> substitute_in_conditions(Graph& graph, std::span<const NodeId> roots,
                                             const std::function<std::optional<NodeId>(Input)>& replacement) {
    const std::vector<NodeId> all = graph.reachable(roots);
    const std::vector<NodeId> replaced = substitute(graph, all, replacement);
    const auto replaced_of = [&](NodeId id) {
        return replaced[static_cast<std::size_t>(std::ranges::lower_bound(all, id) - all.begin())];
    };
    return map_nodes(graph, roots, [&](NodeId id, const Node& node, Operands operands) {
        if (node.op == Op::logical_not || (node.op >= Op::less && node.op <= Op::logical_or)) return replaced_of(id);
        if (node.op == Op::select) operands[0] = replaced_of(node.operands[0]);
        return operands == node.operands ? id : graph.make(node.op, operands[0], operands[1], operands[2]);
    });
}

std::vector<NodeId> differentiate(Graph& graph, std::span<const NodeId> roots, Input with_respect_to) {
    return map_nodes(graph, roots, [&](NodeId id, const Node& node, const Operands& derivatives) {
        if (node.op == Op::input) return node.input == with_respect_to ? Graph::one : Graph::zero;
        return derivative(graph, id, node, derivatives);
    });
}

std::vector<std::size_t> inputs_of(const Graph& graph, std::span<const NodeId> formulas, Input::Kind kind) {
    std::vector<NodeId> readers(formulas.begin(), formulas.end());
    std::erase_if(readers, [&](NodeId id) { return !graph.depends_on(id, kind); });
    std::vector<std::size_t> indices;
    for (const NodeId id : graph.reachable(readers)) {
        if (graph[id].op == Op::input && graph[id].input.kind == kind) indices.push_back(graph[id].input.index);
    }
    return indices;
}

}  // namespace isard::expr
