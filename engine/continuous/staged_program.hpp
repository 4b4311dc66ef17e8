#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "engine/lanes/common_plan.hpp"

namespace isard::engine::continuous {

/// A set of the things that may have changed since formulas were last computed.
using Changes = std::uint32_t;
inline constexpr Changes by_new_runs = 1;
inline constexpr Changes by_stops = 2;  ///< seasons, series and variables
inline constexpr Changes by_jumps = 1U << 31U;
/// Lagged formulas share a bit if there are many.
constexpr Changes by_lags_of(std::size_t formula) { return 4U << (formula % 16); }

/// Formulas in stages, by what they depend on, so that a jump does not compute again what it cannot change.
class StagedProgram {
public:
    /// The caller keeps each of the formulas in `given` up to date, in the row that goes with it.
    StagedProgram(const CommonPlan& plan, std::span<const expr::NodeId> roots,
                  std::span<const std::pair<expr::NodeId, RowId>> given, RowId first_free_row);

    struct Stage {
        Changes after;  ///< any of these makes it out of date
        Program program;
    };
    /// Each reads only those before it. The first is after new runs alone, and no other needs preparing.
    std::vector<Stage> stages;
    std::vector<RowId> results;         ///< of each root
    std::vector<std::size_t> stage_of;  ///< for each root, the stage that is run whenever it may have changed
    RowId end_row;
};

/// A program that computes nothing, and whose results are those rows.
Program program_of_rows(std::span<const RowId> rows);

}  // namespace isard::engine::continuous
