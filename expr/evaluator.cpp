#include "expr/evaluator.hpp"

#include <algorithm>

#include "expr/subgraph.hpp"

namespace isard::expr {

Evaluator::Evaluator(const Graph& graph, std::span<const NodeId> roots) {
    const Subgraph used(graph, roots);
    steps_.reserve(used.nodes().size());
    for (const NodeId id : used.nodes()) {
        Node& step = steps_.emplace_back(graph[id]);
        for (NodeId& operand : std::span(step.operands).first(arity(step.op))) operand = NodeId(used.position(operand));
    }
    for (const NodeId root : roots) roots_.push_back(used.position(root));
}

std::vector<double> Evaluator::operator()(const std::function<double(Input)>& value_of) const {
    std::vector<double> values(steps_.size());
    for (std::size_t i = 0; i < steps_.size(); ++i) {
        const Node& step = steps_[i];
        const auto operand = [&](std::size_t which) { return values[index_of(step.operands[which])]; };
        if (step.op == Op::constant) {
            values[i] = step.value;
        } else if (step.op == Op::input) {
            values[i] = value_of(step.input);
        } else {
            values[i] = apply(step.op, operand(0), operand(1), operand(2));
        }
    }
    std::vector<double> results(roots_.size());
    std::ranges::transform(roots_, results.begin(), [&](std::size_t root) { return values[root]; });
    return results;
}

}  // namespace isard::expr
