#include "engine/lanes/program_order.hpp"

#include <algorithm>
#include <array>

namespace isard::engine {

ProgramOrder::ProgramOrder(const expr::Graph& graph, const expr::Subgraph& subgraph,
                           std::span<const expr::NodeId> roots)
    : is_kept_(subgraph.nodes().size()) {
    for (const expr::NodeId root : roots) is_kept_[subgraph.position(root)] = true;
    for (const expr::NodeId id : subgraph.nodes()) {
        if (expr::arity(graph[id].op) == 0) is_kept_[subgraph.position(id)] = true;
        if (graph.is_fixed_in_a_run(id)) continue;
        for (const expr::NodeId operand : graph[id].used_operands()) {
            if (graph.is_fixed_in_a_run(operand)) is_kept_[subgraph.position(operand)] = true;
        }
    }
    const std::vector<bool> is_merged = find_partial_sums(graph, subgraph);
    list_operands(graph, subgraph, is_merged);
    list_steps(graph, subgraph, is_merged);
}

// Merging one side only keeps the order of the additions, and so their rounding.
std::vector<bool> ProgramOrder::find_partial_sums(const expr::Graph& graph, const expr::Subgraph& subgraph) const {
    // All terms of a sum wait in their rows until it runs, so a long one is cut into parts that fit the cache.
    constexpr std::uint32_t most_terms = 64;
    const std::vector<expr::NodeId>& nodes = subgraph.nodes();
    std::vector<std::uint32_t> readers(nodes.size());
    for (const expr::NodeId id : nodes) {
        for (const expr::NodeId operand : graph[id].used_operands()) ++readers[subgraph.position(operand)];
    }
    std::vector<bool> is_merged(nodes.size());
    std::vector<std::uint32_t> terms(nodes.size());  // 0 for what is no sum
    for (std::size_t sum = 0; sum < nodes.size(); ++sum) {
        if (graph[nodes[sum]].op != expr::Op::add) continue;
        terms[sum] = 2;
        for (const expr::NodeId operand : graph[nodes[sum]].used_operands()) {
            const std::uint32_t part = subgraph.position(operand);
            if (terms[part] == 0 || terms[part] == most_terms || readers[part] > 1 || is_kept_[part]) continue;
            is_merged[part] = true;
            terms[sum] = terms[part] + 1;
            break;
        }
    }
    return is_merged;
}

void ProgramOrder::list_operands(const expr::Graph& graph, const expr::Subgraph& subgraph,
                                 const std::vector<bool>& is_merged) {
    first_operands_ = {0};
    for (std::size_t node = 0; node < is_merged.size(); ++node) {
        // They are found from the last to the first.
        for (expr::NodeId id = subgraph.nodes()[node]; !is_merged[node];) {
            const auto operands = graph[id].used_operands();
            const auto merged = std::ranges::find_if(
                operands, [&](expr::NodeId operand) { return is_merged[subgraph.position(operand)]; });
            for (auto operand = operands.end(); operand != operands.begin();) {
                if (--operand != merged) operands_.push_back(subgraph.position(*operand));
            }
            if (merged == operands.end()) break;
            id = *merged;
        }
        std::reverse(operands_.begin() + first_operands_.back(), operands_.end());
        first_operands_.push_back(static_cast<std::uint32_t>(operands_.size()));
    }
}

// The graph has all rates before all that the engine makes of them, so its own order would pass over every cell several
// times. Instead a value's few readers follow it as soon as they can. Those of a value that many share keep their
// places.
void ProgramOrder::list_steps(const expr::Graph& graph, const expr::Subgraph& subgraph,
                              const std::vector<bool>& is_merged) {
    struct Uses {
        std::array<std::uint32_t, 4> readers{};  ///< the first few
        std::uint32_t count = 0;
        bool is_listed = false;
    };
    const auto size = static_cast<std::uint32_t>(is_merged.size());
    const auto varies = [&](std::uint32_t node) {
        return !operands_of(node).empty() && !graph.is_fixed_in_a_run(subgraph.nodes()[node]);
    };
    std::vector<Uses> uses(size);
    for (std::uint32_t node = 0; node < size; ++node) {
        if (!is_merged[node] && !varies(node)) steps_.push_back(node);
        for (const std::uint32_t operand : operands_of(node)) {
            Uses& use = uses[operand];
            if (use.count < use.readers.size()) use.readers.at(use.count) = node;
            ++use.count;
        }
    }
    const auto is_ready = [&](std::uint32_t node) {
        return std::ranges::all_of(operands_of(node), [&](std::uint32_t operand) { return uses[operand].is_listed; });
    };
    for (const std::uint32_t node : steps_) uses[node].is_listed = true;
    std::vector<std::uint32_t> next;
    for (std::uint32_t first = 0; first < size; ++first) {
        if (!is_merged[first]) next.push_back(first);
        while (!next.empty()) {
            const std::uint32_t node = next.back();
            next.pop_back();
            Uses& use = uses[node];
            if (use.is_listed || !is_ready(node)) continue;
            use.is_listed = true;
            steps_.push_back(node);
            if (use.count <= use.readers.size())
                next.insert(next.end(), use.readers.rend() - use.count, use.readers.rend());
        }
    }
}

}  // namespace isard::engine
