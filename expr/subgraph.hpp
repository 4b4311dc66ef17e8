#pragma once

#include <algorithm>
#include <span>
#include <vector>

#include "expr/graph.hpp"

namespace isard::expr {

/// Some roots and all that they use, numbered from 0 with operands first. Its cost follows its own size, so that many
/// small formulas of a large graph stay cheap.
class Subgraph {
public:
    Subgraph(const Graph& graph, std::span<const NodeId> roots) : nodes_(graph.reachable(roots)) {
        constexpr std::size_t sparsest = 32;
        if (nodes_.empty() || index_of(nodes_.back()) > sparsest * nodes_.size()) return;
        positions_.resize(index_of(nodes_.back()) + 1);
        for (std::uint32_t i = 0; i < nodes_.size(); ++i) positions_[index_of(nodes_[i])] = i;
    }

    [[nodiscard]] const std::vector<NodeId>& nodes() const { return nodes_; }
    /// Of one of those nodes.
    [[nodiscard]] std::uint32_t position(NodeId id) const {
        if (!positions_.empty()) return positions_[index_of(id)];
        return static_cast<std::uint32_t>(std::ranges::lower_bound(nodes_, id) - nodes_.begin());
    }

private:
    std::vector<NodeId> nodes_;
    std::vector<std::uint32_t> positions_;  ///< by node, unless the nodes are few and far apart
};

}  // namespace isard::expr
