// exp and log on vectors, by range reduction and a series.

// Highway includes this once for each target, which its toggle allows.
#if defined(ISARD_MATH_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef ISARD_MATH_INL
#undef ISARD_MATH_INL
#else
#define ISARD_MATH_INL
#endif

#include <hwy/highway.h>

#include <algorithm>
#include <limits>
#include <numbers>

#include "engine/lanes/rows.hpp"

// Highway's own exp and log use fused multiply-adds where a target has them, so their last bit differs between
// processors. These use only operations that IEEE 754 defines exactly, and are good to about 2 units in the last place.
HWY_BEFORE_NAMESPACE();
namespace isard::engine::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

using RealTag = hn::ScalableTag<double>;
using BitsTag = hn::RebindToUnsigned<RealTag>;
using Real = hn::Vec<RealTag>;
using Bits = hn::Vec<BitsTag>;
using Mask = hn::Mask<RealTag>;
inline constexpr RealTag reals;
inline constexpr BitsTag words;
inline constexpr std::size_t width = hn::MaxLanes(reals);

HWY_INLINE Real all(double value) { return hn::Set(reals, value); }
HWY_INLINE Real load(const Row& row, std::size_t lane) { return hn::Load(reals, row.data() + lane); }
HWY_INLINE void store(Real value, Row& row, std::size_t lane) { hn::Store(value, reals, row.data() + lane); }
HWY_INLINE Real one_if(Mask mask) { return hn::IfThenElseZero(mask, all(1)); }
HWY_INLINE bool any(Mask mask) { return !hn::AllFalse(reals, mask); }
HWY_INLINE Mask is_nan(Real x) { return hn::Not(x == x); }  // NOLINT(misc-redundant-expression)

/// The mask of the vector that starts at `lane`, as part of a set of lanes; and the reverse.
HWY_INLINE LaneSet as_set(Mask mask, std::size_t lane) {
    std::uint8_t bits[8] = {};
    hn::StoreMaskBits(reals, mask, bits);
    return LaneSet{bits[0]} << lane;
}
HWY_INLINE Mask as_mask(LaneSet set, std::size_t lane) {
    const std::uint8_t bits[8] = {static_cast<std::uint8_t>(set >> lane & ((1U << width) - 1))};
    return hn::LoadMaskBits(reals, bits);
}

inline constexpr double ln2_high = 0x1.62e42feep-1;  // short enough that its product with an exponent is exact
inline constexpr double ln2_low = 0x1.a39ef35793c76p-33;
inline constexpr double rounder = 0x1.8p52;  // adding it leaves the nearest whole number in the low bits

/// 2^n for whole n from -1022 to 1023.
HWY_INLINE Real power_of_two(Real n) {
    return hn::BitCast(reals, hn::ShiftLeft<52>(hn::BitCast(words, n + all(rounder + 1023))));
}

/// Splits e^x into 2^n (1 + result).
HWY_INLINE Real reduced_exp(Real x, Real& n) {
    n = (x * all(std::numbers::log2e) + all(rounder)) - all(rounder);
    const Real r = (x - n * all(ln2_high)) - n * all(ln2_low);
    const Real r2 = r * r;
    const Real r4 = r2 * r2;
    // Taylor's series to r^13, grouped so that the products do not wait for each other.
    const Real low = (all(1. / 2) + r * all(1. / 6)) + r2 * (all(1. / 24) + r * all(1. / 120));
    const Real middle = (all(1. / 720) + r * all(1. / 5040)) + r2 * (all(1. / 40320) + r * all(1. / 362880));
    const Real high =
        (all(1. / 3628800) + r * all(1. / 39916800)) + r2 * (all(1. / 479001600) + r * all(1. / 6227020800));
    return r + r2 * (low + r4 * (middle + r4 * high));
}

/// e^x for x from -700 to 700.
HWY_INLINE Real exp_in_range(Real x) {
    Real n;
    const Real excess = reduced_exp(x, n);
    return (all(1) + excess) * power_of_two(n);
}

/// e^x - 1 for x from 0 to 700.
HWY_INLINE Real expm1_in_range(Real x) {
    Real n;
    const Real excess = reduced_exp(x, n);
    const Real scale = power_of_two(n);
    return scale * excess + (scale - all(1));
}

HWY_INLINE Real exp(Real x) {
    const Real bounded = hn::IfThenElse(x < all(-750), all(-750), hn::IfThenElse(x > all(750), all(750), x));
    Real n;
    const Real excess = reduced_exp(bounded, n);
    // In two halves, so that the result underflows and overflows as it should.
    const Real half = (n * all(0.5) + all(rounder)) - all(rounder);
    return (all(1) + excess) * power_of_two(half) * power_of_two(n - half);
}

/// ln x for finite x from 1e-307 up.
HWY_INLINE Real log_in_range(Real x) {
    // Splits x into 2^n m, with m between sqrt(1/2) and sqrt(2).
    const Bits root_half = hn::BitCast(words, all(std::numbers::sqrt2 / 2));
    const Bits shifted = hn::BitCast(words, x) + (hn::BitCast(words, all(1)) - root_half);
    const Real n =
        hn::BitCast(reals, hn::ShiftRight<52>(shifted) | hn::BitCast(words, all(0x1p52))) - all(0x1p52 + 1023);
    const Real f = hn::BitCast(reals, (shifted & hn::Set(words, (1ULL << 52U) - 1)) + root_half) - all(1);
    // ln m = 2 atanh s, and 2 s = f - s f.
    const Real s = f / (all(2) + f);
    const Real z = s * s;
    const Real z2 = z * z;
    const Real z4 = z2 * z2;
    const Real low = (all(2. / 3) + z * all(2. / 5)) + z2 * (all(2. / 7) + z * all(2. / 9));
    const Real middle = (all(2. / 11) + z * all(2. / 13)) + z2 * (all(2. / 15) + z * all(2. / 17));
    const Real series = z * (low + z4 * (middle + z4 * (all(2. / 19) + z * all(2. / 21))));
    return n * all(ln2_high) + (f - (s * (f - series) - n * all(ln2_low)));
}

/// ln(1 + x) for finite x above -1. The second term restores what rounding 1 + x lost.
HWY_INLINE Real log1p_in_range(Real x) {
    const Real sum = all(1) + x;
    return log_in_range(sum) + (x - (sum - all(1))) / sum;
}

/// `value` where the argument of a logarithm is positive and finite, and otherwise what the standard gives.
HWY_INLINE Real with_log_limits(Real argument, Real value) {
    constexpr double infinity = std::numeric_limits<double>::infinity();
    const Real outside =
        hn::IfThenElse(argument == all(0), all(-infinity), all(std::numeric_limits<double>::quiet_NaN()));
    return hn::IfThenElse(argument > all(0), hn::IfThenElse(argument < all(infinity), value, argument), outside);
}

HWY_INLINE Real log(Real x) {
    const Mask is_tiny = x < all(0x1p-1000);
    const Real scaled = log_in_range(hn::IfThenElse(is_tiny, x * all(0x1p100), x));
    return with_log_limits(x, scaled - hn::IfThenElseZero(is_tiny, all(100 * std::numbers::ln2)));
}

HWY_INLINE Real log1p(Real x) { return with_log_limits(all(1) + x, log1p_in_range(x)); }

}  // namespace isard::engine::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
