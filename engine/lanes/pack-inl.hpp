// Moves some lanes of a vector to its front, so that later work has full vectors.

// Highway includes this once for each target, which its toggle allows.
#if defined(ISARD_PACK_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef ISARD_PACK_INL
#undef ISARD_PACK_INL
#else
#define ISARD_PACK_INL
#endif

#include "engine/lanes/math-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace isard::engine::HWY_NAMESPACE {

/// For each set of a vector's lanes, their numbers in four bits each. Highway 1.0's Compress copies its own such table
/// to the stack at every call.
inline constexpr auto packed_lanes = [] {
    std::array<std::uint32_t, std::size_t{1} << width> table{};
    for (std::size_t set = 0; set < table.size(); ++set) {
        for (std::uint32_t lane = width; lane-- > 0;) {
            if (has_lane(set, lane)) table[set] = table[set] << 4U | lane;
        }
    }
    return table;
}();

HWY_INLINE Bits lanes_of(LaneSet set) {
    return hn::Set(words, packed_lanes[set]) >> hn::ShiftLeft<2>(hn::Iota(words, 0)) & hn::Set(words, 15);
}

/// Stores the lanes of the set first. It writes a whole vector, whose other lanes are copies of lane 0.
HWY_INLINE void store_packed(Bits values, LaneSet set, std::uint64_t* to) {
    hn::StoreU(hn::TableLookupLanes(values, hn::IndicesFromVec(words, lanes_of(set))), words, to);
}
HWY_INLINE void store_packed(Real values, LaneSet set, double* to) {
    hn::StoreU(hn::TableLookupLanes(values, hn::IndicesFromVec(reals, lanes_of(set))), reals, to);
}

}  // namespace isard::engine::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
