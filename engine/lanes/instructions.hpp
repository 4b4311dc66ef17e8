#pragma once

#include <span>

#include "engine/lanes/program.hpp"

namespace isard::engine {

/// Carries out a program's instructions with the best vector target.
void execute(std::span<const Program::Instruction> instructions, const RowId* operands, Row* rows);

/// The lanes in which any of those rows is not in [low, high].
LaneSet lanes_outside(const Row* rows, std::span<const RowId> checked, double low, double high);

LaneSet lanes_above(const Row& row, double limit);

/// Several times faster than the compiler's own copy, which may not use wide vectors.
void copy_row(const Row& from, Row& to);

/// Whether those rows hold 0, and not -0, in every lane.
bool are_zero(const Row* rows, std::span<const RowId> checked);

/// The lanes in which the row is not 0.
LaneSet lanes_where(const Row& row);

}  // namespace isard::engine
