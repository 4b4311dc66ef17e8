#pragma once

#include <functional>
#include <span>

#include "engine/exact/subpopulations/plan.hpp"

namespace isard::engine::subpopulations {

/// Takes one subpopulation through its jumps before those times. In `changing`, its rates may change at that time, so
/// its clock is brought up to it. In the other lanes, the call changes no bit of its future.
struct Advance {
    std::size_t subpopulation;
    const Row& until;
    LaneSet among;
    LaneSet changing;
    /// Whether to check the rates even where they have only just changed, and no time passes.
    bool checks_present = false;
};

/// Told the lanes in which a rate or the number of jumps may be out of range, it returns those in which one is.
using Inspection = std::function<LaneSet(const Advance& advance, LaneSet suspects)>;

/// The direct method of Gillespie, with one jump in each lane at each turn.
void make_jumps(Runs& runs, const Plan& plan, const Advance& advance, const Inspection& inspect);

/// Starts to fetch the subpopulation into the cache, since a large model's rows are mostly out of it.
void prefetch(const Runs& runs, const Plan& plan, std::size_t subpopulation);

/// Gives the subpopulation a new clock, which runs from that time.
void start_clock(Runs& runs, const Plan& plan, std::size_t subpopulation, const Row& times, LaneSet where);

/// One row of a table of movements. Either list of compartments may be empty, for the outside.
struct Move {
    std::span<const RowId> from;
    std::span<const RowId> to;
    double count;
    std::uint64_t key;
    std::uint32_t row;
};
struct MoveFaults {
    LaneSet too_few = 0;
    LaneSet too_many = 0;
};

/// Picks the animals one by one, so it takes time in proportion to their number.
MoveFaults move_animals(Runs& runs, const Plan& plan, const Move& move, LaneSet where, Row& held);

}  // namespace isard::engine::subpopulations
