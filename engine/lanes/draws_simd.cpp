#include "engine/lanes/draws.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "engine/lanes/draws_simd.cpp"
#include <hwy/foreach_target.h>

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

HWY_INLINE Uniforms uniforms_at(const Streams& streams, std::size_t lane, std::uint32_t site, std::uint64_t attempt) {
    const std::uint64_t tag = static_cast<std::uint64_t>(streams.phase) << phase_shift | attempt << attempt_shift;
    const Bits stream = hn::Load(words, streams.simulations.data() + lane) | hn::Set(words, tag);
    return uniforms(streams.key, stream, hn::Set(words, streams.step), hn::Set(words, site));
}

// Structs that are kept in arrays have constructors. On ARM, those that the compiler would write lack the target's
// attributes, and clearing the arrays instead costs a tenth of the speed.

/// A distribution with P(0) = exp(-exponent) and P(k + 1) = P(k) (growth / (k + 1) - odds).
struct Recurrence {
    HWY_INLINE Recurrence() {}
    HWY_INLINE Recurrence(Real its_exponent, Real its_growth, Real its_odds)
        : exponent(its_exponent), growth(its_growth), odds(its_odds) {}

    Real exponent;
    Real growth;
    Real odds;
};

/// Walks up the probabilities until they pass a uniform. A Poisson distribution has no odds.
template <bool has_odds>
HWY_INLINE void invert(const Streams& streams, std::size_t first, std::uint32_t site, const Recurrence* laws,
                       Real* counts) {
    Real left[group];
    Real probability[group];
    Mask goes_on = hn::FirstN(reals, 0);
    for (std::size_t i = 0; i < group; ++i) {
        // Rounding can leave the probabilities' sum a few 1e-16 short of 1, and the uniform must stay below it.
        const Real margin = all(1 - 0x1p-50) - laws[i].exponent * all(0x1p-49);
        left[i] = uniforms_at(streams, first + i * width, site, 0).first * margin;
        counts[i] = all(0);
        goes_on = hn::Or(goes_on, left[i] + laws[i].exponent > all(1 - 0x1p-40));
    }
    if (!any(goes_on)) return;  // since exp(-x) >= 1 - x
    for (std::size_t i = 0; i < group; ++i) probability[i] = exp_in_range(hn::Neg(laws[i].exponent));
    constexpr std::size_t stride = 4;
    for (std::size_t from = 0; from < longest_search && any(goes_on); from += stride) {
#pragma GCC unroll 4
        for (std::size_t k = from; k < from + stride; ++k) {
#pragma GCC unroll 4
            for (std::size_t i = 0; i < group; ++i) {
                left[i] = left[i] - probability[i];
                counts[i] = hn::IfThenElse(left[i] > all(0), counts[i] + all(1), counts[i]);
                const Real ratio = laws[i].growth * all(reciprocals[k]);
                probability[i] = probability[i] * (has_odds ? ratio - laws[i].odds : ratio);
            }
        }
        goes_on = hn::FirstN(reals, 0);
        for (std::size_t i = 0; i < group; ++i) {
            // A finished lane would sink into subnormal numbers, which are slow.
            probability[i] = hn::IfThenElseZero(left[i] > all(0), probability[i]);
            goes_on = hn::Or(goes_on, left[i] > all(0));
        }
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

template <class LogDensity>
HWY_INLINE Real reject(const Streams& streams, std::size_t lane, std::uint32_t site, const Envelope& envelope,
                       Mask waiting, Real result, const LogDensity& log_density) {
    constexpr std::uint64_t most_attempts = 1U << (phase_shift - attempt_shift);
    for (std::uint64_t attempt = 1; attempt < most_attempts && any(waiting); ++attempt) {
        const Uniforms drawn = uniforms_at(streams, lane, site, attempt);
        const Real u = drawn.first - all(0.5);
        const Real edge = all(0.5) - hn::Abs(u);
        const Real spread = envelope.a / edge;
        const Real k = hn::Floor((spread + spread + envelope.b) * u + envelope.centre);
        const Mask is_possible = hn::And(waiting, hn::And(k >= all(0), k <= envelope.highest));
        Mask accepted = hn::And(is_possible, hn::And(edge >= all(0.07), drawn.second <= envelope.squeeze));
        if (any(hn::AndNot(accepted, is_possible))) {
            const Real height = log_in_range(drawn.second * envelope.scale / (spread / edge + envelope.b));
            accepted = hn::Or(accepted, hn::And(is_possible, height <= log_density(k)));
        }
        result = hn::IfThenElse(accepted, k, result);
        waiting = hn::AndNot(accepted, waiting);
    }
    return result;
}

/// The densities below are written in differences from the mode, since ln n! alone is 4e10 for two billion animals.
struct BinomialOverMode {
    Real n;
    Real mode;
    Real slope;
    Real at_mode;

    HWY_INLINE Real operator()(Real k) const {
        const Real above = k - mode;
        return at_mode + above * slope - (k + all(0.5)) * log1p_in_range(above / (mode + all(1))) -
               (n - k + all(0.5)) * log1p_in_range(hn::Neg(above) / (n - mode + all(1))) - stirling_correction(k) -
               stirling_correction(n - k);
    }
};

struct PoissonDensity {
    Real mean;
    Real at_mean;

    HWY_INLINE Real operator()(Real k) const {
        const Real above = k + all(1) - mean;
        return at_mean + above - (k + all(0.5)) * log1p_in_range(above / mean) - stirling_correction(k);
    }
};

HWY_NOINLINE void large_binomial(const Streams& streams, std::size_t lane, std::uint32_t site, const Real& n,
                                 const Real& odds, Real& result) {
    const Real p = odds / (all(1) + odds);
    const Real sd = hn::Sqrt(n * p * (all(1) - p));
    const Real b = all(1.15) + all(2.53) * sd;
    const Envelope envelope{all(-0.0873) + all(0.0248) * b + all(0.01) * p,
                            b,
                            n * p + all(0.5),
                            all(0.92) - all(4.2) / b,
                            (all(2.83) + all(5.1) / b) * sd,
                            n};
    const Real mode = hn::Floor((n + all(1)) * p);
    const BinomialOverMode density{n, mode, log_in_range(odds * (n - mode + all(1)) / (mode + all(1))),
                                   stirling_correction(mode) + stirling_correction(n - mode)};
    result = reject(streams, lane, site, envelope, n * odds >= all(largest_inverted_mean), result, density);
}

HWY_NOINLINE void large_poisson(const Streams& streams, std::size_t lane, std::uint32_t site, const Real& mean,
                                Real& result) {
    const Real b = all(0.931) + all(2.53) * hn::Sqrt(mean);
    const Envelope envelope{all(-0.059) + all(0.02483) * b,
                            b,
                            mean + all(0.43),
                            all(0.9277) - all(3.6224) / (b - all(2)),
                            all(1.1239) + all(1.1328) / (b - all(3.4)),
                            all(0x1p52)};
    const PoissonDensity density{mean, all(-0.5) * log_in_range(all(2 * std::numbers::pi) * mean)};
    result = reject(streams, lane, site, envelope, mean >= all(largest_inverted_mean), result, density);
}

/// A probability p of at most one half, as p / (1 - p) and -ln(1 - p). Where `flipped`, it is that of a failure.
struct SuccessOdds {
    HWY_INLINE SuccessOdds() {}
    HWY_INLINE SuccessOdds(Real its_odds, Real its_hazard, Mask is_flipped)
        : odds(its_odds), hazard(its_hazard), flipped(is_flipped) {}

    Real odds;
    Real hazard;
    Mask flipped;
};

HWY_INLINE SuccessOdds odds_from_hazard(Real hazard) {
    const Real odds = expm1_in_range(hn::Min(hazard, all(700)));
    const Mask flipped = odds > all(1);
    if (!any(flipped)) return {odds, hazard, flipped};
    const Real inverse = hn::IfThenElseZero(hazard < all(100), all(1) / odds);
    return {hn::IfThenElse(flipped, inverse, odds), hn::IfThenElse(flipped, log1p_in_range(inverse), hazard), flipped};
}

HWY_INLINE SuccessOdds odds_from_probability(Real p) {
    const Real smaller = hn::Max(hn::Min(p, all(1) - p), all(0));
    const Real odds = smaller / (all(1) - smaller);
    return {odds, log1p_in_range(odds), p > all(0.5)};
}

HWY_INLINE bool group_is_empty(const Row& row, std::size_t first) {
    Mask is_held = hn::FirstN(reals, 0);
    for (std::size_t i = 0; i < group; ++i) is_held = hn::Or(is_held, load(row, first + i * width) > all(0));
    return !any(is_held);
}

template <bool is_hazard>
HWY_INLINE void binomial_row(const Streams& streams, std::uint32_t site, const Row& trials, const Row& given,
                             Row& result) {
    for (std::size_t first = 0; first < lanes; first += group * width) {
        if (group_is_empty(trials, first)) {
            for (std::size_t i = 0; i < group; ++i) store(all(0), result, first + i * width);
            continue;
        }
        SuccessOdds success[group];
        Recurrence laws[group];
        Real counts[group];
        for (std::size_t i = 0; i < group; ++i) {
            const Real n = load(trials, first + i * width);
            const Real value = hn::IfThenElseZero(n > all(0), load(given, first + i * width));
            success[i] = is_hazard ? odds_from_hazard(value) : odds_from_probability(value);
            const Real inverted = hn::IfThenElseZero(n * success[i].odds < all(largest_inverted_mean), n);
            laws[i] = {inverted * success[i].hazard, (inverted + all(1)) * success[i].odds, success[i].odds};
        }
        invert<true>(streams, first, site, laws, counts);
        for (std::size_t i = 0; i < group; ++i) {
            const std::size_t lane = first + i * width;
            const Real n = load(trials, lane);
            const Real odds = success[i].odds;
            Real count = hn::Min(counts[i], n);
            if (any(n * odds >= all(largest_inverted_mean))) large_binomial(streams, lane, site, n, odds, count);
            store(hn::IfThenElse(success[i].flipped, n - count, count), result, lane);
        }
    }
}

}  // namespace

void leavers_row(const Streams& streams, std::uint32_t site, const Row& animals, const Row& hazard, Row& result) {
    binomial_row<true>(streams, site, animals, hazard, result);
}

void successes_row(const Streams& streams, std::uint32_t site, const Row& trials, const Row& probability, Row& result) {
    binomial_row<false>(streams, site, trials, probability, result);
}

void poisson_row(const Streams& streams, std::uint32_t site, const Row& means, Row& result) {
    for (std::size_t first = 0; first < lanes; first += group * width) {
        Recurrence laws[group];
        Real counts[group];
        for (std::size_t i = 0; i < group; ++i) {
            const Real mean = load(means, first + i * width);
            const Real inverted = hn::IfThenElseZero(mean < all(largest_inverted_mean), mean);
            laws[i] = {inverted, inverted, all(0)};
        }
        invert<false>(streams, first, site, laws, counts);
        for (std::size_t i = 0; i < group; ++i) {
            const std::size_t lane = first + i * width;
            const Real mean = hn::Min(load(means, lane), all(1e15));
            Real count = counts[i];
            if (any(mean >= all(largest_inverted_mean))) large_poisson(streams, lane, site, mean, count);
            store(count, result, lane);
        }
    }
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
