// One turn of the jumps where the rates are constant between them, and the tests of rows that go with it.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "engine/exact/kernels.hpp"
#include "engine/exact/source_lists.hpp"

namespace isard::engine::exact {

/// What take_turn() reads and changes, besides the counts.
struct Turn {
    const Streams& streams;
    const Substreams& substreams;
    const Row& stops;
    const Row& lag_changes;
    std::optional<double> pause;
    Row& times;
    Row& clocks;
    Row& draws;
    Row& hazard_to_pause;  ///< is set in the lanes that are held
    SourceLists& lists;
    std::vector<Row>& scratch;
};
/// The other runs that moved have reached a change of a lag.
struct Moves {
    LaneSet jumped = 0;
    LaneSet stopped = 0;
    LaneSet held = 0;           ///< they stay as they were, since their next move would pass the pause
    std::uint64_t tallies = 0;  ///< the tally_bit() of each that has gone up
};
/// Takes each run to its next jump, stop or change of a lag. The plan's formulas must have been computed.
/// With `has_bad_rates`, an empty source may have any rate.
Moves take_turn(const continuous::JumpPlan& plan, const Turn& turn, LaneSet moving, bool has_bad_rates, Row* rows);

/// A quick test that all lanes of those rows are from 0 to `most`. It may fail though they are.
bool are_surely_within(const Row* rows, std::span<const RowId> checked, double most);
/// Copies the values of those lanes, and returns the ones that have changed. A NaN is the same as another.
LaneSet take_changes(LaneSet among, const Row& values, Row& latest);
/// The lanes in which is_due() holds.
LaneSet lanes_due(const Row& times, const Row& now);

}  // namespace isard::engine::exact
