#include "engine/lanes/program.hpp"

#include <algorithm>
#include <unordered_map>

#include "engine/lanes/instructions.hpp"

namespace isard::engine {
namespace {

struct NodeUse {
    std::size_t readers = 0;  ///< that have yet to run
    bool is_kept = false;     ///< its row is never given to another node
    bool is_merged = false;   ///< a partial sum that its only reader computes itself
    RowId row = 0;
};

using NodeUses = std::unordered_map<expr::NodeId, NodeUse>;

NodeUses count_uses(const expr::Graph& graph, std::span<const expr::NodeId> nodes,
                    std::span<const expr::NodeId> roots) {
    NodeUses uses;
    for (const expr::NodeId root : roots) uses[root].is_kept = true;
    for (const expr::NodeId id : nodes) {
        if (expr::arity(graph[id].op) == 0) uses[id].is_kept = true;
        for (const expr::NodeId operand : graph[id].used_operands()) {
            ++uses[operand].readers;
            if (graph.is_fixed_in_a_run(operand) && !graph.is_fixed_in_a_run(id)) uses[operand].is_kept = true;
        }
    }
    // Merging one side only keeps the order of the additions, and so their rounding.
    for (const expr::NodeId id : nodes) {
        if (graph[id].op != expr::Op::add) continue;
        const auto operands = graph[id].used_operands();
        const auto partial_sum = std::ranges::find_if(operands, [&](expr::NodeId operand) {
            return graph[operand].op == expr::Op::add && uses[operand].readers == 1 && !uses[operand].is_kept;
        });
        if (partial_sum != operands.end()) uses[*partial_sum].is_merged = true;
    }
    return uses;
}

std::vector<expr::NodeId> operands_of(const expr::Graph& graph, expr::NodeId id, NodeUses& uses) {
    std::vector<expr::NodeId> later_terms;
    for (;;) {
        const auto operands = graph[id].used_operands();
        const auto merged =
            std::ranges::find_if(operands, [&](expr::NodeId operand) { return uses[operand].is_merged; });
        if (merged == operands.end()) {
            std::vector<expr::NodeId> all(operands.begin(), operands.end());
            all.insert(all.end(), later_terms.rbegin(), later_terms.rend());
            return all;
        }
        later_terms.push_back(operands[merged == operands.begin() ? 1 : 0]);
        id = *merged;
    }
}

}  // namespace

Program::Program(const expr::Graph& graph, std::span<const expr::NodeId> roots,
                 const std::function<RowId(expr::Input)>& row_of, RowId first_free_row)
    : end_row_(first_free_row) {
    const std::vector<expr::NodeId> nodes = graph.reachable(roots);
    NodeUses uses = count_uses(graph, nodes, roots);
    std::vector<RowId> spare_rows;  // reusing rows keeps a step's work inside the fastest cache
    for (const expr::NodeId id : nodes) {
        const expr::Node& node = graph[id];
        NodeUse& use = uses[id];
        if (use.is_merged) continue;
        if (node.op == expr::Op::input) {
            use.row = row_of(node.input);
            continue;
        }
        if (node.op == expr::Op::constant) {
            use.row = end_row_++;
            constants_.emplace_back(use.row, node.value);
            continue;
        }
        const auto first_operand = static_cast<std::uint32_t>(operands_.size());
        for (const expr::NodeId operand : operands_of(graph, id, uses)) {
            NodeUse& source = uses[operand];
            operands_.push_back(source.row);
            if (--source.readers == 0 && !source.is_kept) spare_rows.push_back(source.row);
        }
        const bool is_prepared = graph.is_fixed_in_a_run(id);
        // A prepared value must outlast every run, and runs write over the spare rows.
        if (spare_rows.empty() || (is_prepared && use.is_kept)) spare_rows.push_back(end_row_++);
        use.row = spare_rows.back();
        spare_rows.pop_back();
        const auto operand_count = static_cast<std::uint32_t>(operands_.size()) - first_operand;
        const Instruction instruction{node.op, use.row, first_operand, operand_count};
        if (is_prepared) {
            preparation_.push_back(instruction);
        } else {
            instructions_.push_back(instruction);
        }
    }
    for (const expr::NodeId root : roots) results_.push_back(uses[root].row);
}

void Program::prepare(Row* rows) const {
    for (const auto& [row, value] : constants_) rows[row].fill(value);
    execute(preparation_, operands_.data(), rows);
}

void Program::run(Row* rows) const { execute(instructions_, operands_.data(), rows); }

}  // namespace isard::engine
