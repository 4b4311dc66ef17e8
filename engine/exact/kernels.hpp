// The steps of a jump where a solver runs the clocks down.
#pragma once

#include <span>

#include "engine/continuous/plan.hpp"

namespace isard::engine::exact {

using Channels = std::span<const continuous::Plan::Channel>;

/// For each lane, which of its simulation's streams of jumps it draws from. Each is below 2^32.
struct alignas(64) Substreams : std::array<std::uint64_t, lanes> {};

/// Row c + 1 of `totals` gets the rate of channels 0 to c.
void add_up_rates(Channels channels, const Row* rows, Row* totals);
/// Counts one more draw in those lanes, and gives each a new clock and a uniform fraction.
void draw_clocks(const Streams& streams, const Substreams& substreams, LaneSet where, Row& draws, Row& clocks,
                 Row& fractions);
/// Makes the jump that lies at each fraction of the total rate.
void apply_jumps(Channels channels, LaneSet where, const Row& fractions, const Row* totals, Row* rows);

}  // namespace isard::engine::exact
