#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "engine/lanes/instructions.hpp"
#include "engine/lanes/layout.hpp"

namespace isard::engine {

/// The part of a program's run() that some of its results need, for as long as some of its inputs hold 0.
/// Call propagate(), then say what is needed, and then call drop_unneeded().
class NarrowProgram {
public:
    /// `rows` has the program prepared, and the row `zero` is its constant 0.
    void propagate(const Program& whole, const Layout& layout, const Row* rows, std::span<const RowId> zero_inputs,
                   RowId zero);
    /// The row will get the bits that the whole program gives it.
    void need(RowId row) { facts_[row].is_needed = true; }
    /// Gives a row that will hold the same value, though it may be -0 for 0, and that no flow changes.
    RowId need_value_of(RowId row);
    void drop_unneeded();

    void run(Row* rows) const { execute(instructions_, operands_.data(), rows); }
    [[nodiscard]] std::size_t size() const { return instructions_.size(); }

private:
    /// Of a row, after the instructions so far.
    struct Facts {
        bool is_zero = false;
        bool varies = false;  ///< within a run
        bool is_needed = false;
        std::optional<bool> is_finite_and_unsigned;
        std::uint32_t last_writer = 0;  ///< counted from 1
    };

    bool gives_zero(expr::Op op, std::span<const RowId> operands, const Row* rows);

    std::vector<Program::Instruction> instructions_;
    std::vector<RowId> operands_;
    std::vector<Facts> facts_;
    RowId zero_ = 0;
};

}  // namespace isard::engine
