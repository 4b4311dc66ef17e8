#pragma once

#include <array>
#include <bit>
#include <cstddef>
#include <cstdint>

namespace isard::engine {

/// How many simulations advance together, on every processor.
inline constexpr std::size_t lanes = 64;

/// One quantity, for each of those simulations.
struct alignas(64) Row : std::array<double, lanes> {};

/// A row's position in an engine's table of rows.
using RowId = std::uint32_t;

/// One bit for each lane.
using LaneSet = std::uint64_t;
inline constexpr LaneSet all_lanes = ~LaneSet{0} >> (64 - lanes);

constexpr LaneSet lane_bit(std::size_t lane) { return LaneSet{1} << lane; }
constexpr bool has_lane(LaneSet set, std::size_t lane) { return (set & lane_bit(lane)) != 0; }
constexpr void set_lane(LaneSet& set, std::size_t lane, bool is_in) {
    set = is_in ? set | lane_bit(lane) : set & ~lane_bit(lane);
}

template <class Visit>
void for_each_lane(LaneSet set, const Visit& visit) {
    for (; set != 0; set &= set - 1) visit(static_cast<std::size_t>(std::countr_zero(set)));
}

}  // namespace isard::engine
