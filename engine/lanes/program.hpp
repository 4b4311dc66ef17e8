// A vectorised interpreter: each instruction works on a whole row, so that dispatch costs little and users need no
// compiler. A row is reused once its last reader has run.
#pragma once

#include <functional>
#include <span>
#include <utility>
#include <vector>

#include "engine/lanes/rows.hpp"
#include "expr/graph.hpp"

namespace isard::engine {

/// Formulas compiled to operations on whole rows. It gives the same bits on every vector target.
class Program {
public:
    /// A program that does nothing.
    Program() = default;
    /// `row_of` says where the caller keeps each input. The program's own rows start at `first_free_row`.
    Program(const expr::Graph& graph, std::span<const expr::NodeId> roots,
            const std::function<RowId(expr::Input)>& row_of, RowId first_free_row);

    /// Where the value of roots[root] is left. For a bare input this is that input's own row.
    [[nodiscard]] RowId result(std::size_t root) const { return results_[root]; }
    /// One past the program's last row.
    [[nodiscard]] RowId end_row() const { return end_row_; }

    /// Computes what depends only on parameters. Call it when they change, or the program's rows were overwritten.
    void prepare(Row* rows) const;
    /// Computes the rest.
    void run(Row* rows) const;

    struct Instruction {
        expr::Op op;
        RowId result;
        std::uint32_t first_operand;  ///< in the list of operands
        std::uint32_t operand_count;  ///< an addition may have many
    };
    /// Those of run().
    [[nodiscard]] std::span<const Instruction> instructions() const { return instructions_; }
    [[nodiscard]] std::span<const RowId> operands(const Instruction& instruction) const {
        return std::span(operands_).subspan(instruction.first_operand, instruction.operand_count);
    }

private:
    std::vector<std::pair<RowId, double>> constants_;
    std::vector<Instruction> preparation_;
    std::vector<Instruction> instructions_;
    std::vector<RowId> operands_;
    std::vector<RowId> results_;
    RowId end_row_ = 0;
};

}  // namespace isard::engine
