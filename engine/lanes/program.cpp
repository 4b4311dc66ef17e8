#include "engine/lanes/program.hpp"

#include "engine/lanes/instructions.hpp"
#include "engine/lanes/program_order.hpp"

namespace isard::engine {

Program::Program(const expr::Graph& graph, std::span<const expr::NodeId> roots,
                 const std::function<RowId(expr::Input)>& row_of, RowId first_free_row)
    : end_row_(first_free_row) {
    const expr::Subgraph subgraph(graph, roots);
    const ProgramOrder order(graph, subgraph, roots);
    std::vector<std::uint32_t> readers(subgraph.nodes().size());  // that have yet to run
    for (const std::uint32_t step : order.steps()) {
        for (const std::uint32_t operand : order.operands_of(step)) ++readers[operand];
    }
    std::vector<RowId> rows(readers.size());
    std::vector<RowId> spare_rows;  // reusing rows keeps a step's work inside the fastest cache
    for (const std::uint32_t step : order.steps()) {
        const expr::NodeId id = subgraph.nodes()[step];
        const expr::Node& node = graph[id];
        if (node.op == expr::Op::input) {
            rows[step] = row_of(node.input);
            continue;
        }
        if (node.op == expr::Op::constant) {
            rows[step] = end_row_++;
            constants_.emplace_back(rows[step], node.value);
            continue;
        }
        const auto first_operand = static_cast<std::uint32_t>(operands_.size());
        for (const std::uint32_t operand : order.operands_of(step)) {
            operands_.push_back(rows[operand]);
            if (--readers[operand] == 0 && !order.is_kept(operand)) spare_rows.push_back(rows[operand]);
        }
        const bool is_prepared = graph.is_fixed_in_a_run(id);
        // A prepared value must outlast every run, and runs write over the spare rows.
        if (spare_rows.empty() || (is_prepared && order.is_kept(step))) spare_rows.push_back(end_row_++);
        rows[step] = spare_rows.back();
        spare_rows.pop_back();
        const auto operand_count = static_cast<std::uint32_t>(operands_.size()) - first_operand;
        (is_prepared ? preparation_ : instructions_).push_back({node.op, rows[step], first_operand, operand_count});
    }
    for (const expr::NodeId root : roots) results_.push_back(rows[subgraph.position(root)]);
}

void Program::prepare(Row* rows) const {
    for (const auto& [row, value] : constants_) rows[row].fill(value);
    execute(preparation_, operands_.data(), rows);
}

void Program::run(Row* rows) const { execute(instructions_, operands_.data(), rows); }

}  // namespace isard::engine
