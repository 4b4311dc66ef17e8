#pragma once

#include <functional>
#include <span>
#include <vector>

#include "expr/graph.hpp"

namespace isard::expr {

/// Computes some nodes of a graph, one set of inputs at a time. It keeps no reference to the graph.
class Evaluator {
public:
    Evaluator(const Graph& graph, std::span<const NodeId> roots);

    /// The roots' values, in order.
    std::vector<double> operator()(const std::function<double(Input)>& value_of) const;

private:
    std::vector<Node> steps_;  ///< their operands count within this list
    std::vector<std::size_t> roots_;
};

}  // namespace isard::expr
