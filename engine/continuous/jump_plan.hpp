#pragma once

#include <array>
#include <optional>
#include <span>
#include <vector>

#include "engine/continuous/staged_program.hpp"
#include "engine/lanes/checks.hpp"

namespace isard::engine::continuous {

/// One kind of jump, which happens at `rate` times `count`.
struct ChannelFormula {
    expr::NodeId rate;
    expr::NodeId count;
    RowId from;
    RowId to;
    RowId tally;
};

/// Tallies share a bit if there are many.
constexpr std::uint64_t tally_bit(RowId row) { return std::uint64_t{1} << (row % 64); }

/// How the exact engine finds its jumps where the rates are constant between them. It adds up the rates by source, and
/// chooses the channel afterwards. The channels keep their order, so this changes a run only by rounding.
struct JumpPlan {
    /// It adds formulas to the plan's graph.
    JumpPlan(CommonPlan& plan, std::span<const ChannelFormula> channels, RowId first_free_row);

    static constexpr std::size_t outcome_limit = 4;
    static constexpr std::size_t sum_limit = 32;

    /// Channels that follow each other and share their count.
    struct Source {
        RowId count;
        RowId rate;
        bool has_constant_rate;
        /// For each channel but the last, the rate of the channels up to it. The rest are the source's rate.
        std::array<RowId, outcome_limit - 1> thresholds;
    };
    struct Outcome {
        RowId from;
        RowId to;
        RowId tally;
        bool has_tally;
        /// Two bits for each of `sums`, from the top: 01 if it goes up by one, and 11 if it goes down.
        std::uint64_t sum_changes;
    };
    std::vector<Source> sources;
    std::size_t most_outcomes = 1;
    std::vector<Outcome> outcomes;  ///< that many for each source, whose last one is repeated

    /// Long sums of counts, such as N. Each jump changes them, which is exact and costs less than adding them up again.
    std::vector<RowId> sums;
    std::optional<Program> recount;  ///< adds them up

    std::optional<StagedProgram> formulas;
    struct Checked {
        std::vector<RowId> rates;
        std::vector<RowId> shares;
    };
    std::vector<Checked> checked;  ///< after each stage
    Checks checks;                 ///< says what is wrong, once one of those rows is out of range
    struct Condition {
        RowId value;
        RowId state;
    };
    std::vector<Condition> conditions;
    /// A lagged formula.
    struct Recorded {
        RowId value;
        bool reads_only_tallies;  ///< of all that changes between stops
        std::uint64_t tallies;    ///< the tally_bit() of each that it reads
    };
    std::vector<Recorded> recorded;
};

/// For each lag, whether a change of it matters between stops while the seasons have these values.
std::vector<bool> lags_followed(CommonPlan& plan, std::span<const double> seasons);

}  // namespace isard::engine::continuous
