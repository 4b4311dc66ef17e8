#include "engine/lanes/draws.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "engine/lanes/draws_simd.cpp"
#include <hwy/foreach_target.h>

#include "engine/lanes/pack-inl.hpp"
#include "engine/lanes/philox-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace isard::engine::HWY_NAMESPACE {
namespace {

/// Vectors handled together, so that one's arithmetic fills the wait for another's.
constexpr std::size_t group = 4;
/// Inversion passes this count with a probability below 1e-30.
constexpr std::size_t longest_search = 160;

constexpr std::array<double, longest_search> reciprocals = [] {
    std::array<double, longest_search> values{};
    for (std::size_t k = 0; k < longest_search; ++k) values[k] = 1 / static_cast<double>(k + 1);
    return values;
}();

HWY_INLINE Bits stream_of(const Streams& streams, Bits simulations, std::uint64_t attempt) {
    const std::uint64_t tag = static_cast<std::uint64_t>(streams.phase) << phase_shift | attempt << attempt_shift;
    return simulations | hn::Set(words, tag);
}

HWY_INLINE Bits simulations_at(const Streams& streams, std::size_t lane) {
    return hn::Load(words, streams.simulations.data() + lane);
}

// Each stage goes over the whole row before the next begins, so that the vectors' long sums overlap.

/// For each lane, a distribution with P(0) = exp(-exponent) and P(k + 1) = P(k) (growth / (k + 1) - odds).
struct Recurrences {
    const Row& exponents;
    const Row& growths;
    const Row& odds;
};

/// Walks up the probabilities of a group of vectors until they pass the uniforms. A Poisson distribution has no odds.
template <bool has_odds>
HWY_INLINE void search(const Recurrences& laws, const Row& uniform, std::size_t first, Row& result) {
    Real left[group];
    Real probability[group];
    Real counts[group];
#pragma GCC unroll 4
    for (std::size_t i = 0; i < group; ++i) {
        left[i] = load(uniform, first + i * width);
        probability[i] = load(result, first + i * width);
        counts[i] = all(0);
    }
    constexpr std::size_t stride = 4;
    for (std::size_t from = 0; from < longest_search; from += stride) {
#pragma GCC unroll 4
        for (std::size_t k = from; k < from + stride; ++k) {
#pragma GCC unroll 4
            for (std::size_t i = 0; i < group; ++i) {
                left[i] = left[i] - probability[i];
                counts[i] = hn::IfThenElse(left[i] > all(0), counts[i] + all(1), counts[i]);
                const Real ratio = load(laws.growths, first + i * width) * all(reciprocals[k]);
                probability[i] = probability[i] * (has_odds ? ratio - load(laws.odds, first + i * width) : ratio);
            }
        }
        Mask goes_on = hn::FirstN(reals, 0);
#pragma GCC unroll 4
        for (std::size_t i = 0; i < group; ++i) {
            // A finished lane would sink into subnormal numbers, which are slow.
            probability[i] = hn::IfThenElseZero(left[i] > all(0), probability[i]);
            goes_on = hn::Or(goes_on, left[i] > all(0));
        }
        if (!any(goes_on)) break;
    }
#pragma GCC unroll 4
    for (std::size_t i = 0; i < group; ++i) store(counts[i], result, first + i * width);
}

/// Lanes outside `wanted` must have an exponent of 0.
template <bool has_odds>
HWY_INLINE void invert(const Streams& streams, std::uint32_t site, const Recurrences& laws, LaneSet wanted,
                       Row& result) {
    constexpr LaneSet in_group = all_lanes >> (lanes - group * width);
    Row uniform;
    LaneSet above_zero = 0;
    for (std::size_t first = 0; first < lanes; first += group * width) {
        if ((wanted >> first & in_group) == 0) continue;
        Bits simulations[group];
        Bits sites[group];
#pragma GCC unroll 4
        for (std::size_t i = 0; i < group; ++i) {
            simulations[i] = stream_of(streams, simulations_at(streams, first + i * width), 0);
            sites[i] = hn::Set(words, site);
        }
        Real firsts[group];
        Real unused[group];
        uniforms<group>(streams.key, simulations, hn::Set(words, streams.step), sites, firsts, unused);
#pragma GCC unroll 4
        for (std::size_t i = 0; i < group; ++i) {
            const std::size_t lane = first + i * width;
            // Rounding can leave the probabilities' sum a few 1e-16 short of 1, and the uniform must stay below it.
            const Real exponent = load(laws.exponents, lane);
            const Real margin = all(1 - 0x1p-50) - exponent * all(0x1p-49);
            const Real drawn = firsts[i] * margin;
            store(drawn, uniform, lane);
            above_zero |= as_set(drawn + exponent > all(1 - 0x1p-40), lane);  // since exp(-x) >= 1 - x
        }
    }
    for (std::size_t lane = 0; lane < lanes; lane += width) {
        const bool is_searched = (above_zero >> (lane - lane % (group * width)) & in_group) != 0;
        store(is_searched ? exp_in_range(hn::Neg(load(laws.exponents, lane))) : all(0), result, lane);
    }
    for (std::size_t first = 0; first < lanes; first += group * width) {
        if ((above_zero >> first & in_group) != 0) search<has_odds>(laws, uniform, first, result);
    }
}

/// ln k! less Stirling's formula in k + 1. Its error is 2e-9 at k = 5, which large means reach once in 1e8 draws.
HWY_INLINE Real stirling_correction(Real k) {
    const Real r = all(1) / (k + all(1));
    const Real r2 = r * r;
    return r * (all(1. / 12) - r2 * (all(1. / 360) - r2 * all(1. / 1260)));
}

/// The envelope of Hörmann's transformed rejection with squeeze: BTRS and PTRS, both of 1993.
struct Envelope {
    Real a;
    Real b;
    Real centre;
    Real squeeze;
    Real scale;
    Real highest;
};

/// The densities are written in differences from the mode, since ln n! alone is 4e10 for two billion animals.
struct LargeBinomial {
    static HWY_INLINE Envelope envelope(Real n, Real odds) {
        const Real p = odds / (all(1) + odds);
        const Real sd = hn::Sqrt(n * p * (all(1) - p));
        const Real b = all(1.15) + all(2.53) * sd;
        return {all(-0.0873) + all(0.0248) * b + all(0.01) * p,
                b,
                n * p + all(0.5),
                all(0.92) - all(4.2) / b,
                (all(2.83) + all(5.1) / b) * sd,
                n};
    }

    static HWY_INLINE Real log_density(Real n, Real odds, Real k) {
        const Real mode = hn::Floor((n + all(1)) * (odds / (all(1) + odds)));
        const Real slope = log_in_range(odds * (n - mode + all(1)) / (mode + all(1)));
        const Real at_mode = stirling_correction(mode) + stirling_correction(n - mode);
        const Real above = k - mode;
        return at_mode + above * slope - (k + all(0.5)) * log1p_in_range(above / (mode + all(1))) -
               (n - k + all(0.5)) * log1p_in_range(hn::Neg(above) / (n - mode + all(1))) - stirling_correction(k) -
               stirling_correction(n - k);
    }
};

struct LargePoisson {
    static HWY_INLINE Envelope envelope(Real mean, Real /*odds*/) {
        const Real b = all(0.931) + all(2.53) * hn::Sqrt(mean);
        return {all(-0.059) + all(0.02483) * b,
                b,
                mean + all(0.43),
                all(0.9277) - all(3.6224) / (b - all(2)),
                all(1.1239) + all(1.1328) / (b - all(3.4)),
                all(0x1p52)};
    }

    static HWY_INLINE Real log_density(Real mean, Real /*odds*/, Real k) {
        const Real at_mean = all(-0.5) * log_in_range(all(2 * std::numbers::pi) * mean);
        const Real above = k + all(1) - mean;
        return at_mean + above - (k + all(0.5)) * log1p_in_range(above / mean) - stirling_correction(k);
    }
};

/// The lanes that still need a draw by rejection. They are packed after each test, since most pass it and a vector
/// would otherwise wait for its slowest lane.
struct Waiting {
    struct Draws {
        Real size;  ///< the trials, or the mean
        Real odds;
        Bits simulation;
        Bits lane;
    };

    [[nodiscard]] HWY_INLINE Draws at(std::size_t i) const {
        return {hn::Load(reals, &sizes[i]), hn::Load(reals, &odds[i]), hn::Load(words, &simulations[i]),
                hn::Load(words, &of_lanes[i])};
    }

    HWY_INLINE void add(const Draws& draws, LaneSet set) {
        store_packed(draws.size, set, &sizes[count]);
        store_packed(draws.odds, set, &odds[count]);
        store_packed(draws.simulation, set, &simulations[count]);
        store_packed(draws.lane, set, &of_lanes[count]);
        count += static_cast<std::size_t>(std::popcount(set));
    }

    /// Fills the last vector with harmless numbers, empties the list, and returns how many it held.
    HWY_INLINE std::size_t take() {
        const std::size_t held = count;
        add({all(100), all(1), hn::Zero(words), hn::Zero(words)}, 0);
        count = 0;
        return held;
    }

    template <class T>
    struct alignas(Row) Column : std::array<T, lanes + width> {};
    Column<double> sizes;
    Column<double> odds;
    Column<std::uint64_t> simulations;
    Column<std::uint64_t> of_lanes;
    std::size_t count = 0;
};

/// A list is rewritten in place, which is safe since nothing is stored beyond the vector just read.
template <class Law>
HWY_NOINLINE void reject(const Streams& streams, std::uint32_t site, const Row& sizes, const Row& odds, LaneSet wanted,
                         Row& result) {
    Waiting waiting;
    for (std::size_t lane = 0; lane < lanes; lane += width) {
        waiting.add({load(sizes, lane), load(odds, lane), simulations_at(streams, lane), hn::Iota(words, lane)},
                    wanted >> lane & (lane_bit(width) - 1));
    }
    constexpr std::uint64_t most_attempts = 1U << (phase_shift - attempt_shift);
    Row candidates;
    Waiting::Column<double> doubtful;
    Waiting::Column<double> heights;
    for (std::uint64_t attempt = 1; attempt < most_attempts && waiting.count > 0; ++attempt) {
        const std::size_t tried = waiting.take();
        for (std::size_t i = 0; i < tried; i += width) {
            const Waiting::Draws draws = waiting.at(i);
            const Envelope envelope = Law::envelope(draws.size, draws.odds);
            const Uniforms drawn = uniforms(streams.key, stream_of(streams, draws.simulation, attempt),
                                            hn::Set(words, streams.step), hn::Set(words, site));
            const Real u = drawn.first - all(0.5);
            const Real edge = all(0.5) - hn::Abs(u);
            const Real spread = envelope.a / edge;
            const Real k = hn::Floor((spread + spread + envelope.b) * u + envelope.centre);
            const Mask is_possible = hn::And(k >= all(0), k <= envelope.highest);
            const Mask accepted = hn::And(is_possible, hn::And(edge >= all(0.07), drawn.second <= envelope.squeeze));
            store(k, candidates, i);
            for (std::size_t j = i; j < std::min(i + width, tried); ++j) result[waiting.of_lanes[j]] = candidates[j];
            const LaneSet left = as_set(hn::AndNot(accepted, hn::FirstN(reals, tried - i)), 0);
            store_packed(hn::IfThenElse(is_possible, k, all(-1)), left, &doubtful[waiting.count]);
            store_packed(drawn.second * envelope.scale / (spread / edge + envelope.b), left, &heights[waiting.count]);
            waiting.add(draws, left);
        }
        hn::StoreU(all(1), reals, &doubtful[waiting.count]);
        hn::StoreU(all(1), reals, &heights[waiting.count]);
        const std::size_t tested = waiting.take();
        for (std::size_t i = 0; i < tested; i += width) {
            const Waiting::Draws draws = waiting.at(i);
            const Real k = hn::Load(reals, &doubtful[i]);
            const Mask accepted = hn::And(
                k >= all(0), log_in_range(hn::Load(reals, &heights[i])) <= Law::log_density(draws.size, draws.odds, k));
            waiting.add(draws, as_set(hn::AndNot(accepted, hn::FirstN(reals, tested - i)), 0));
        }
    }
}

/// For each lane, a probability p of at most one half, as p / (1 - p) and -ln(1 - p).
struct SuccessOdds {
    Row odds;
    Row hazards;
    LaneSet flipped = 0;  ///< where p is that of a failure
};

/// Whether all lanes hold one number, as a filter's particles often do.
HWY_INLINE bool is_constant(const Row& row) {
    Mask is_same = hn::FirstN(reals, width);
    for (std::size_t lane = 0; lane < lanes; lane += width) is_same = hn::And(is_same, load(row, lane) == all(row[0]));
    return hn::AllTrue(reals, is_same);
}

HWY_INLINE void odds_from_hazards(const Row& trials, const Row& hazards, SuccessOdds& success) {
    const bool is_shared = is_constant(hazards);
    Real odds = all(0);
    for (std::size_t lane = 0; lane < lanes; lane += width) {
        const Mask is_held = load(trials, lane) > all(0);
        const Real hazard = hn::IfThenElseZero(is_held, load(hazards, lane));
        if (!is_shared || lane == 0) odds = expm1_in_range(hn::Min(is_shared ? load(hazards, 0) : hazard, all(700)));
        store(hn::IfThenElseZero(is_held, odds), success.odds, lane);
        store(hazard, success.hazards, lane);
        success.flipped |= as_set(hn::And(is_held, odds > all(1)), lane);
    }
    for (std::size_t lane = 0; lane < lanes && success.flipped >> lane != 0; lane += width) {
        const Mask flipped = as_mask(success.flipped, lane);
        const Real hazard = load(success.hazards, lane);
        const Real inverse = hn::IfThenElseZero(hazard < all(100), all(1) / load(success.odds, lane));
        store(hn::IfThenElse(flipped, inverse, load(success.odds, lane)), success.odds, lane);
        store(hn::IfThenElse(flipped, log1p_in_range(inverse), hazard), success.hazards, lane);
    }
}

HWY_INLINE void odds_from_probabilities(const Row& trials, const Row& probabilities, SuccessOdds& success) {
    for (std::size_t lane = 0; lane < lanes; lane += width) {
        const Real p = hn::IfThenElseZero(load(trials, lane) > all(0), load(probabilities, lane));
        const Real smaller = hn::Max(hn::Min(p, all(1) - p), all(0));
        const Real odds = smaller / (all(1) - smaller);
        store(odds, success.odds, lane);
        store(log1p_in_range(odds), success.hazards, lane);
        success.flipped |= as_set(p > all(0.5), lane);
    }
}

HWY_NOINLINE void binomial_row(const Streams& streams, std::uint32_t site, const Row& trials,
                               const SuccessOdds& success, Row& result) {
    Row exponents;
    Row growths;
    LaneSet small = 0;
    LaneSet large = 0;
    for (std::size_t lane = 0; lane < lanes; lane += width) {
        const Real n = load(trials, lane);
        const Real odds = load(success.odds, lane);
        const Real inverted = hn::IfThenElseZero(n * odds < all(largest_inverted_mean), n);
        store(inverted * load(success.hazards, lane), exponents, lane);
        store((inverted + all(1)) * odds, growths, lane);
        small |= as_set(inverted > all(0), lane);
        large |= as_set(n * odds >= all(largest_inverted_mean), lane);
    }
    invert<true>(streams, site, {exponents, growths, success.odds}, small, result);
    if (large != 0) reject<LargeBinomial>(streams, site, trials, success.odds, large, result);
    for (std::size_t lane = 0; lane < lanes; lane += width) {
        const Real n = load(trials, lane);
        const Real count = hn::Min(load(result, lane), n);
        store(hn::IfThenElse(as_mask(success.flipped, lane), n - count, count), result, lane);
    }
}

HWY_INLINE bool is_empty(const Row& row) {
    Mask is_held = hn::FirstN(reals, 0);
    for (std::size_t lane = 0; lane < lanes; lane += width) is_held = hn::Or(is_held, load(row, lane) > all(0));
    return !any(is_held);
}

}  // namespace

void leavers_row(const Streams& streams, std::uint32_t site, const Row& animals, const Row& hazard, Row& result) {
    if (is_empty(animals)) return result.fill(0);
    SuccessOdds success;
    odds_from_hazards(animals, hazard, success);
    binomial_row(streams, site, animals, success, result);
}

void successes_row(const Streams& streams, std::uint32_t site, const Row& trials, const Row& probability, Row& result) {
    if (is_empty(trials)) return result.fill(0);
    SuccessOdds success;
    odds_from_probabilities(trials, probability, success);
    binomial_row(streams, site, trials, success, result);
}

void poisson_row(const Streams& streams, std::uint32_t site, const Row& means, Row& result) {
    Row inverted;
    Row bounded;
    LaneSet small = 0;
    LaneSet large = 0;
    for (std::size_t lane = 0; lane < lanes; lane += width) {
        const Real mean = load(means, lane);
        store(hn::IfThenElseZero(mean < all(largest_inverted_mean), mean), inverted, lane);
        store(hn::Min(mean, all(1e15)), bounded, lane);
        small |= as_set(load(inverted, lane) > all(0), lane);
        large |= as_set(load(bounded, lane) >= all(largest_inverted_mean), lane);
    }
    invert<false>(streams, site, {inverted, inverted, inverted}, small, result);
    if (large != 0) reject<LargePoisson>(streams, site, bounded, bounded, large, result);
}

}  // namespace isard::engine::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace isard::engine {

HWY_EXPORT(leavers_row);
HWY_EXPORT(successes_row);
HWY_EXPORT(poisson_row);

void draw_leavers(const Streams& streams, std::uint32_t site, const Row& animals, const Row& hazard, Row& result) {
    HWY_DYNAMIC_DISPATCH(leavers_row)(streams, site, animals, hazard, result);
}

void draw_binomial(const Streams& streams, std::uint32_t site, const Row& trials, const Row& probability, Row& result) {
    HWY_DYNAMIC_DISPATCH(successes_row)(streams, site, trials, probability, result);
}

void draw_poisson(const Streams& streams, std::uint32_t site, const Row& mean, Row& result) {
    HWY_DYNAMIC_DISPATCH(poisson_row)(streams, site, mean, result);
}

}  // namespace isard::engine
#endif
