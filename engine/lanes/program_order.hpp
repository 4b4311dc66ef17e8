#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "expr/subgraph.hpp"

namespace isard::engine {

/// The operations that compute some roots, in an order that keeps few values waiting and reads each soon after it is
/// written. No order changes a bit of any result. Nodes go by their positions in the subgraph.
class ProgramOrder {
public:
    ProgramOrder(const expr::Graph& graph, const expr::Subgraph& subgraph, std::span<const expr::NodeId> roots);

    /// Every node, after its operands, but for the partial sums that a longer sum takes in.
    [[nodiscard]] const std::vector<std::uint32_t>& steps() const { return steps_; }
    /// An addition may have many, which it adds from the first to the last.
    [[nodiscard]] std::span<const std::uint32_t> operands_of(std::uint32_t node) const {
        return std::span(operands_).subspan(first_operands_[node], first_operands_[node + 1] - first_operands_[node]);
    }
    /// Whether its value must outlast the operations that read it.
    [[nodiscard]] bool is_kept(std::uint32_t node) const { return is_kept_[node]; }

private:
    [[nodiscard]] std::vector<bool> find_partial_sums(const expr::Graph& graph, const expr::Subgraph& subgraph) const;
    void list_operands(const expr::Graph& graph, const expr::Subgraph& subgraph, const std::vector<bool>& is_merged);
    void list_steps(const expr::Graph& graph, const expr::Subgraph& subgraph, const std::vector<bool>& is_merged);

    std::vector<bool> is_kept_;
    std::vector<std::uint32_t> first_operands_;
    std::vector<std::uint32_t> operands_;
    std::vector<std::uint32_t> steps_;
};

}  // namespace isard::engine
