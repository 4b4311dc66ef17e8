// The counter-based generator Philox4x32 on vectors: Salmon, Moraes, Dror and Shaw 2011, "Parallel random numbers: as
// easy as 1, 2, 3".

// Highway includes this once for each target, which its toggle allows.
#if defined(ISARD_PHILOX_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef ISARD_PHILOX_INL
#undef ISARD_PHILOX_INL
#else
#define ISARD_PHILOX_INL
#endif

#include "engine/lanes/math-inl.hpp"
#include "support/random.hpp"

HWY_BEFORE_NAMESPACE();
namespace isard::engine::HWY_NAMESPACE {

/// The product of the low 32 bits of each lane with a 32-bit factor.
HWY_INLINE Bits multiply_low(Bits x, std::uint64_t factor) {
#if HWY_TARGET == HWY_SCALAR
    return hn::Set(words, (hn::GetLane(x) & 0xFFFFFFFFU) * factor);
#else
    const hn::Repartition<std::uint32_t, BitsTag> halves;
    return hn::MulEven(hn::BitCast(halves, x), hn::BitCast(halves, hn::Set(words, factor)));
#endif
}

/// What RandomStream::uniform makes of the low 32 bits of two words.
HWY_INLINE Real to_uniform(Bits low, Bits high) {
    const Bits mantissa = hn::ShiftRight<12>(hn::ShiftLeft<32>(high) | (low & hn::Set(words, 0xFFFFFFFFU)));
    return hn::BitCast(reals, mantissa | hn::BitCast(words, all(1))) - all(1 - 0x1p-53);
}

struct Uniforms {
    Real first;
    Real second;
};

/// The uniforms that philox::encrypt gives for each counter {draw, part, stream's low half, its high half}.
/// Only the low 32 bits of `draws` and `part` count, and the rounds never read the other words' upper bits.
/// The counters take each round in turn, since a processor does not look far enough ahead to overlap them itself.
template <std::size_t count>
HWY_INLINE void uniforms(std::uint64_t key, const Bits* streams, Bits part, const Bits* draws, Real* firsts,
                         Real* seconds) {
    Bits word[count][4];
#pragma GCC unroll 8
    for (std::size_t i = 0; i < count; ++i) {
        word[i][0] = draws[i];
        word[i][1] = part;
        word[i][2] = streams[i];
        word[i][3] = hn::ShiftRight<32>(streams[i]);
    }
    Bits key_0 = hn::Set(words, key);
    Bits key_1 = hn::Set(words, key >> 32U);
#pragma GCC unroll 8
    for (int round = 0; round < philox::rounds; ++round) {
#pragma GCC unroll 8
        for (std::size_t i = 0; i < count; ++i) {
            const Bits product_0 = multiply_low(word[i][0], philox::multiplier_0);
            const Bits product_1 = multiply_low(word[i][2], philox::multiplier_1);
            word[i][0] = hn::ShiftRight<32>(product_1) ^ word[i][1] ^ key_0;
            word[i][2] = hn::ShiftRight<32>(product_0) ^ word[i][3] ^ key_1;
            word[i][1] = product_1;
            word[i][3] = product_0;
        }
        key_0 = key_0 + hn::Set(words, philox::key_step_0);
        key_1 = key_1 + hn::Set(words, philox::key_step_1);
    }
#pragma GCC unroll 8
    for (std::size_t i = 0; i < count; ++i) {
        firsts[i] = to_uniform(word[i][0], word[i][1]);
        seconds[i] = to_uniform(word[i][2], word[i][3]);
    }
}

HWY_INLINE Uniforms uniforms(std::uint64_t key, Bits stream, Bits part, Bits draw) {
    Real first;
    Real second;
    uniforms<1>(key, &stream, part, &draw, &first, &second);
    return {first, second};
}

}  // namespace isard::engine::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
