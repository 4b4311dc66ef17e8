#pragma once

#include <functional>

#include "expr/syntax.hpp"

namespace isard::expr {

/// Gives the node for one part of a formula.
using LowerPart = std::function<NodeId(const Syntax&)>;

/// Adds the top of a formula to the graph: a number, a date, an operation, or a call of a function of numbers.
/// `lower_part` serves its operands. Names, sums and lags are the caller's own, and an InputError here.
NodeId lower_builtin(const Syntax& syntax, Graph& graph, const Timeline& timeline, const LowerPart& lower_part);

/// An InputError unless the call names a function and has the right arguments for it.
void check_call(const Syntax& call);

}  // namespace isard::expr
