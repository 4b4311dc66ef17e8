// Rewrites formulas in one pass over their graph, operands first. Differentiation is symbolic and in forward mode: the
// chain rule gives each node's derivative, as new nodes of the same graph, from those of its operands (Griewank and
// Walther 2008, Evaluating Derivatives).
#pragma once

#include <functional>
#include <optional>
#include <span>
#include <vector>

#include "expr/graph.hpp"

namespace isard::expr {

/// The roots rebuilt, and simplified again, with each input for which `replacement` gives a node replaced by it.
std::vector<NodeId> substitute(Graph& graph, std::span<const NodeId> roots,
                               const std::function<std::optional<NodeId>(Input)>& replacement);

/// The same, but only within comparisons and the conditions of `if`. It picks the side of a kink for a derivative.
std::vector<NodeId> substitute_in_conditions(Graph& graph, std::span<const NodeId> roots,
                                             const std::function<std::optional<NodeId>(Input)>& replacement);

/// The exact derivative of each root. Steps (comparisons, floor) count as flat; abs, min and max take one side.
std::vector<NodeId> differentiate(Graph& graph, std::span<const NodeId> roots, Input with_respect_to);

/// The indices of the inputs of that kind which the formulas read, each once.
std::vector<std::size_t> inputs_of(const Graph& graph, std::span<const NodeId> formulas, Input::Kind kind);

}  // namespace isard::expr
