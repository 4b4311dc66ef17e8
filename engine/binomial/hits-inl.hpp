// Draws a step's hits, and finds the source of each. Only transitions_simd.cpp includes it.

// Highway includes this once for each target, which its toggle allows.
#if defined(ISARD_HITS_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef ISARD_HITS_INL
#undef ISARD_HITS_INL
#else
#define ISARD_HITS_INL
#endif

#include <bit>

#include "engine/binomial/transitions.hpp"
#include "engine/lanes/philox-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace isard::engine::HWY_NAMESPACE {

using binomial::Transitions;
using binomial::TransitionScratch;

inline constexpr std::uint32_t missed = ~0U;
/// Hits that are handled together so that one's arithmetic fills the wait for another's.
inline constexpr std::size_t together = 4;

template <class T>
HWY_INLINE T* at_least(std::vector<T>& list, std::size_t size) {
    if (list.size() < size) list.resize(2 * size);
    return list.data();
}

inline constexpr int lane_bits = std::countr_zero(lanes);
inline constexpr int row_bits = std::countr_zero(sizeof(Row));
/// A bundle is this many hits, or fewer, from the lanes of one vector.
inline constexpr std::size_t bundle_size = 2 * width;
inline constexpr std::size_t bundles_at_once = 2;

/// Lists each hit as its number above its lane, and the first hit of each bundle. Returns how many bundles there are.
HWY_INLINE std::size_t list_bundles(const Row& counts, std::size_t hit_count, TransitionScratch& scratch) {
    const hn::ScalableTag<std::uint32_t> halves;
    constexpr std::size_t block = 16;
    std::uint32_t* hits = at_least(scratch.hits, hit_count + block);
    std::uint32_t* bundles = at_least(scratch.bundles, hit_count + bundles_at_once);
    std::size_t listed = 0;
    std::size_t bundle_count = 0;
    auto first_hits = hn::ShiftLeft<lane_bits>(hn::Iota(halves, 0));
    for (std::size_t first = 0; first < lanes; first += width) {
        const std::size_t begin = listed;
#pragma GCC unroll 8
        for (std::size_t lane = first; lane < first + width; ++lane) {
            const auto count = static_cast<std::size_t>(static_cast<std::int64_t>(counts[lane]));
            auto next = first_hits;
            // Whole blocks need no branch that is hard to predict. The next lane writes over the excess.
            std::size_t written = 0;
            do {
                for (std::size_t i = 0; i < block; i += hn::MaxLanes(halves), written += hn::MaxLanes(halves)) {
                    hn::StoreU(next, halves, hits + listed + written);
                    next = next + hn::Set(halves, hn::MaxLanes(halves) << lane_bits);
                }
            } while (HWY_UNLIKELY(written < count));
            listed += count;
            first_hits = first_hits + hn::Set(halves, 1);
        }
        for (std::size_t hit = begin; hit < listed; hit += bundle_size)
            bundles[bundle_count++] = static_cast<std::uint32_t>(hit);
    }
    std::fill_n(hits + listed, block, 0);
    std::fill_n(bundles + bundle_count, bundles_at_once, bundles[bundle_count - 1]);
    return bundle_count;
}

/// Each half of `keys` is the upper half of a position, and that half of `places` says where in `totals` to find the
/// upper half of its lane's total. That half of `counts` rises if the total's is larger.
HWY_INLINE Bits count_if_ahead(Bits counts, Bits keys, Bits places, Real totals) {
#if HWY_TARGET == HWY_SCALAR
    static_cast<void>(places);
    const std::uint64_t limit = hn::GetLane(hn::BitCast(words, totals)) >> 32U;
    const std::uint64_t both = hn::GetLane(keys);
    return counts +
           hn::Set(words, std::uint64_t{both >> 32U < limit} << 32U | std::uint64_t{(both & 0xFFFFFFFFU) < limit});
#else
    const hn::Repartition<std::int32_t, BitsTag> halves;
    const auto is_short =
        hn::BitCast(halves, keys) <
        hn::TableLookupLanes(hn::BitCast(halves, totals), hn::IndicesFromVec(halves, hn::BitCast(halves, places)));
    const auto before = hn::BitCast(halves, counts);
    return hn::BitCast(words, width == 8 ? hn::IfThenElse(is_short, before + hn::Set(halves, 1), before)
                                         : before - hn::VecFromMask(halves, is_short));
#endif
}

/// Gives every hit a uniform position along its lane's running totals, and the offset of the last of the first
/// `scanned` totals that it has passed. Only the upper halves of the numbers are compared, so now and then that is too
/// late a total. What a bundle writes beyond its own hits is put right by the next.
static HWY_NOINLINE void place_hits(const Streams& streams, std::size_t bundle_count, std::size_t sources,
                                    std::size_t scanned, TransitionScratch& scratch) {
    const hn::Rebind<std::uint32_t, BitsTag> narrow;
    const Row* totals = scratch.running_totals.data();
    const std::uint32_t* hits = scratch.hits.data();
    double* positions = scratch.hit_positions.data();
    std::uint64_t* offsets = scratch.hit_offsets.data();
    const Bits tag = hn::Set(words, static_cast<std::uint64_t>(streams.phase) << phase_shift);
    const Bits step = hn::Set(words, streams.step);
    const Bits in_vector = hn::Set(words, width - 1);
    const std::uint64_t key = streams.key;
    for (std::size_t first = 0; first < bundle_count; first += bundles_at_once) {
        const std::uint32_t* bundles = &scratch.bundles[first];
        constexpr std::size_t vectors = 2 * bundles_at_once;
        const auto hits_of = [&](std::size_t v) {
            return hn::PromoteTo(words, hn::LoadU(narrow, hits + bundles[v / 2] + v % 2 * width));
        };
        std::size_t lane[bundles_at_once];
        Bits simulations[vectors];
        Bits numbers[vectors];
#pragma GCC unroll 8
        for (std::size_t v = 0; v < vectors; ++v) {
            lane[v / 2] = hits[bundles[v / 2]] % lanes / width * width;
            simulations[v] = hn::TableLookupLanes(hn::Load(words, streams.simulations.data() + lane[v / 2]) | tag,
                                                  hn::IndicesFromVec(words, hits_of(v) & in_vector));
            numbers[v] = hn::ShiftRight<lane_bits>(hits_of(v));
        }
        Real drawn[vectors];
        Real unused[vectors];
        uniforms<vectors>(key, simulations, step, numbers, drawn, unused);
        Bits keys[bundles_at_once];
        Bits places[bundles_at_once];
        Bits ahead[bundles_at_once];
#pragma GCC unroll 8
        for (std::size_t v = 0; v < vectors; ++v) {
            const std::size_t i = v / 2;
            const Bits own = hits_of(v) & in_vector;
            const Real position =
                drawn[v] * hn::TableLookupLanes(load(totals[sources], lane[i]), hn::IndicesFromVec(reals, own));
            hn::StoreU(position, reals, positions + bundles[i] + v % 2 * width);
            const Bits upper = hn::ShiftRight<32>(hn::BitCast(words, position));
            const Bits place = own + own + hn::Set(words, 1);
            keys[i] = v % 2 == 0 ? upper : keys[i] | hn::ShiftLeft<32>(upper);
            places[i] = v % 2 == 0 ? place : places[i] | hn::ShiftLeft<32>(place);
            ahead[i] = hn::Zero(words);
        }
#pragma GCC unroll 2
        for (const Row& total : std::span(totals + 1, scanned - 1)) {
#pragma GCC unroll 4
            for (std::size_t i = 0; i < bundles_at_once; ++i)
                ahead[i] = count_if_ahead(ahead[i], keys[i], places[i], load(total, lane[i]));
        }
#pragma GCC unroll 4
        for (std::size_t i = 0; i < bundles_at_once; ++i) {
            const Bits last = hn::Set(words, (scanned - 1) * sizeof(Row) + lane[i] * sizeof(double) - 4);
            const Bits low_half = hn::Set(words, 0xFFFFFFFFU);
            hn::StoreU(last + hn::ShiftLeft<2>(places[i] & low_half) - hn::ShiftLeft<row_bits>(ahead[i] & low_half),
                       words, offsets + bundles[i]);
            hn::StoreU(last + hn::ShiftLeft<2>(hn::ShiftRight<32>(places[i])) -
                           hn::ShiftLeft<row_bits>(hn::ShiftRight<32>(ahead[i])),
                       words, offsets + bundles[i] + width);
        }
    }
}

template <class T>
HWY_INLINE T& at_offset(T* first, std::size_t bytes) {
    using Byte = std::conditional_t<std::is_const_v<T>, const char, char>;
    return *reinterpret_cast<T*>(reinterpret_cast<Byte*>(first) + bytes);
}

/// Finds each hit's source by bisection, for more than 2^levels sources and at most twice that. With `levels` known,
/// a level is three instructions. Scalar loads beat vector gathers here. Past the last hit it works on leftovers.
template <int levels>
HWY_NOINLINE void find_sources(std::size_t hits, std::size_t sources, TransitionScratch& scratch) {
    const int depth = levels >= 0 ? levels : std::bit_width(sources - 1) - 1;
    const std::size_t upper_part = (sources - (std::size_t{1} << std::max(depth, 0))) * sizeof(Row);
    const double* totals = scratch.running_totals.front().data();
    const double* positions = scratch.hit_positions.data();
    std::uint64_t* offsets = scratch.hit_offsets.data();
    for (std::size_t hit = 0; hit < hits; hit += together) {
        std::int64_t below[together];
        std::int64_t beyond[together];  // numbers from 0 up are in the order of their bits, which compare faster
        // By the sign of a difference, since compilers turn a choice into a branch, which is a toss of a coin here.
        const auto descend = [&](std::size_t bytes) {
#pragma GCC unroll 4
            for (std::size_t i = 0; i < together; ++i) {
                const double middle = at_offset(totals, static_cast<std::size_t>(below[i]) + bytes);
                below[i] += (std::bit_cast<std::int64_t>(middle) - beyond[i]) >> 63 & static_cast<std::int64_t>(bytes);
            }
        };
        for (std::size_t i = 0; i < together; ++i) {
            below[i] = static_cast<std::int64_t>(offsets[hit + i]);
            beyond[i] = std::bit_cast<std::int64_t>(positions[hit + i]) + 1;
        }
        descend(upper_part);
        for (int level = depth - 1; level >= 0; --level) descend(sizeof(Row) << level);
        for (std::size_t i = 0; i < together; ++i) offsets[hit + i] = static_cast<std::uint64_t>(below[i]);
    }
}

HWY_INLINE void find_all_sources(std::size_t hits, std::size_t sources, TransitionScratch& scratch) {
    if (binomial::HitBlocks::pays(sources, hits)) {
        return scratch.blocks.find_sources({scratch.running_totals.data(), sources}, {scratch.hit_offsets.data(), hits},
                                           {scratch.hit_positions.data(), hits});
    }
    constexpr std::array by_width = {find_sources<-1>, find_sources<0>, find_sources<1>,
                                     find_sources<2>,  find_sources<3>, find_sources<4>,
                                     find_sources<5>,  find_sources<6>, find_sources<7>};
    const auto bits = static_cast<std::size_t>(std::bit_width(sources - 1));
    by_width[bits < by_width.size() ? bits : 0](hits, sources, scratch);
}

/// Draws every lane's hits, finds their sources, and returns how many there are.
static HWY_NOINLINE std::size_t list_hits(const Streams& streams, std::size_t sources, TransitionScratch& scratch) {
    Row counts;
    draw_poisson(streams, missed, scratch.running_totals[sources], counts);
    Real in_all = all(0);
    for (std::size_t lane = 0; lane < lanes; lane += width) in_all = in_all + load(counts, lane);
    const auto hits = static_cast<std::size_t>(hn::GetLane(hn::SumOfLanes(reals, in_all)));
    if (hits == 0) return 0;
    at_least(scratch.hit_positions, hits + bundle_size + together);
    at_least(scratch.hit_offsets, hits + bundle_size + together);
    const std::size_t bundles = list_bundles(counts, hits, scratch);
    // One level of bisection for one hit costs about as much as comparing a bundle with one total.
    const bool scans = bundles * (sources - 1) <= hits * static_cast<std::size_t>(std::bit_width(sources - 1));
    place_hits(streams, bundles, sources, scans ? sources : 1, scratch);
    std::fill_n(&scratch.hit_offsets[hits], together, 0);
    if (!scans) find_all_sources(hits, sources, scratch);
    return hits;
}

}  // namespace isard::engine::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
