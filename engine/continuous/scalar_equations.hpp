#pragma once

#include <span>
#include <utility>
#include <vector>

#include "expr/evaluator.hpp"

namespace isard::engine::continuous {

/// The solver's equations for one run at a time, with their exact Jacobian.
struct ScalarEquations {
    /// `quantities` are the inputs that the first of `changes` are the slopes of. Any others have no effect on the
    /// slopes.
    static ScalarEquations of(expr::Graph graph, std::span<const expr::NodeId> changes,
                              std::span<const expr::Input> quantities);

    expr::Evaluator slopes;
    expr::Evaluator jacobian;                                  ///< the entries that are not always 0
    std::vector<std::pair<std::size_t, std::size_t>> entries;  ///< their rows and columns
    expr::Evaluator diagonal;
};

}  // namespace isard::engine::continuous
