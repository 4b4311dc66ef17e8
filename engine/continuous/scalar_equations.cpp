#include "engine/continuous/scalar_equations.hpp"

#include "expr/transform.hpp"

namespace isard::engine::continuous {

ScalarEquations ScalarEquations::of(expr::Graph graph, std::span<const expr::NodeId> changes,
                                    std::span<const expr::Input> quantities) {
    std::vector<expr::NodeId> nonzero;
    std::vector<std::pair<std::size_t, std::size_t>> entries;
    std::vector<expr::NodeId> diagonal;
    for (std::size_t column = 0; column < quantities.size(); ++column) {
        const std::vector<expr::NodeId> derivatives = expr::differentiate(graph, changes, quantities[column]);
        diagonal.push_back(derivatives[column]);
        for (std::size_t row = 0; row < derivatives.size(); ++row) {
            if (derivatives[row] == expr::Graph::zero) continue;
            nonzero.push_back(derivatives[row]);
            entries.emplace_back(row, column);
        }
    }
    return {{graph, changes}, {graph, nonzero}, std::move(entries), {graph, diagonal}};
}

}  // namespace isard::engine::continuous
