// Propagation of zeros and dead-code elimination, on a compiled program. It folds only what IEEE 754 makes exactly 0,
// so it cannot change a bit.
#include "engine/lanes/narrow_program.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace isard::engine {

void NarrowProgram::propagate(const Program& whole, const Layout& layout, const Row* rows,
                              std::span<const RowId> zero_inputs, RowId zero) {
    instructions_.clear();
    operands_.clear();
    facts_.assign(whole.end_row(), {});
    for (RowId row = 0; row < layout.end; ++row)
        facts_[row].varies = row < layout.parameters || row >= layout.compartments;
    for (const RowId row : zero_inputs) facts_[row].is_zero = true;
    zero_ = zero;
    facts_[zero].is_zero = true;
    for (Program::Instruction instruction : whole.instructions()) {
        const std::span<const RowId> operands = whole.operands(instruction);
        const bool is_zero = gives_zero(instruction.op, operands, rows);
        instruction.first_operand = static_cast<std::uint32_t>(operands_.size());
        if (is_zero) instruction.op = expr::Op::add;
        bool has_zero = false;
        for (const RowId operand : is_zero ? std::span<const RowId>(&zero_, 1) : operands) {
            if (!facts_[operand].is_zero) {
                operands_.push_back(operand);
            } else if (!std::exchange(has_zero, true) || instruction.op != expr::Op::add) {
                operands_.push_back(zero_);  // a sum keeps one of its zeros, which turns -0 into 0
            }
        }
        instruction.operand_count = static_cast<std::uint32_t>(operands_.size()) - instruction.first_operand;
        instructions_.push_back(instruction);
        facts_[instruction.result] = {
            .is_zero = is_zero, .varies = true, .last_writer = static_cast<std::uint32_t>(instructions_.size())};
    }
}

bool NarrowProgram::gives_zero(expr::Op op, std::span<const RowId> operands, const Row* rows) {
    const auto is_zero = [&](RowId row) { return facts_[row].is_zero; };
    // 0 times infinity is not a number, and must fail the run as it would among other neighbours.
    const auto is_finite_and_unsigned = [&](RowId row) {
        Facts& facts = facts_[row];
        if (facts.is_zero || facts.varies) return facts.is_zero;
        if (!facts.is_finite_and_unsigned) {
            facts.is_finite_and_unsigned = std::ranges::all_of(
                rows[row], [](double value) { return std::isfinite(value) && !std::signbit(value); });
        }
        return *facts.is_finite_and_unsigned;
    };
    switch (op) {
        case expr::Op::add: return std::ranges::all_of(operands, is_zero);
        case expr::Op::divide: return is_zero(operands[0]);
        case expr::Op::multiply:
            return std::ranges::any_of(operands, is_zero) && std::ranges::all_of(operands, is_finite_and_unsigned);
        default: return false;
    }
}

RowId NarrowProgram::need_value_of(RowId row) {
    if (facts_[row].is_zero) return zero_;
    const std::uint32_t writer = facts_[row].last_writer;
    if (writer > 0 && instructions_[writer - 1].op == expr::Op::add && instructions_[writer - 1].operand_count == 2) {
        const RowId* terms = &operands_[instructions_[writer - 1].first_operand];
        const RowId other = terms[terms[0] == zero_ ? 1 : 0];
        // The other term must still be in its row at the end, and must not be a count, which the step changes.
        const bool lasts =
            facts_[other].last_writer < writer && (facts_[other].last_writer > 0 || !facts_[other].varies);
        if ((terms[0] == zero_ || terms[1] == zero_) && lasts) return need_value_of(other);
    }
    need(row);
    return row;
}

void NarrowProgram::drop_unneeded() {
    auto kept = instructions_.end();
    for (auto next = instructions_.end(); next != instructions_.begin();) {
        const Program::Instruction instruction = *--next;
        // Rows are reused, so an earlier value of this one is needed only if something reads it.
        if (!std::exchange(facts_[instruction.result].is_needed, false)) continue;
        for (std::uint32_t i = 0; i < instruction.operand_count; ++i) need(operands_[instruction.first_operand + i]);
        *--kept = instruction;
    }
    instructions_.erase(instructions_.begin(), kept);
}

}  // namespace isard::engine
