// Counter-based random numbers: Philox4x32 (Salmon, Moraes, Dror and Shaw 2011, "Parallel random numbers: as easy as 1,
// 2, 3"). Each number is a keyed function of a counter, with no state carried between them, so a simulation's stream is
// the same on any thread, process or vector lane.
#pragma once

#include <array>
#include <cstdint>
#include <limits>

namespace isard {

/// Rises whenever a seed, an index and parameters give another run, by more than the ODE solver's error.
/// Version 2 runs a model of many subpopulations one by one on the exact engine. Version 1 can still be asked for.
inline constexpr int stream_version = 2;

/// The paper's constants, at the seven rounds that it shows to pass BigCrush.
namespace philox {

inline constexpr int rounds = 7;
inline constexpr std::uint64_t multiplier_0 = 0xD2511F53;
inline constexpr std::uint64_t multiplier_1 = 0xCD9E8D57;
inline constexpr std::uint32_t key_step_0 = 0x9E3779B9;
inline constexpr std::uint32_t key_step_1 = 0xBB67AE85;

using Block = std::array<std::uint32_t, 4>;

constexpr Block encrypt(Block block, std::uint64_t key) {
    auto key_0 = static_cast<std::uint32_t>(key);
    auto key_1 = static_cast<std::uint32_t>(key >> 32U);
    for (int round = 0; round < rounds; ++round) {
        const std::uint64_t product_0 = multiplier_0 * block[0];
        const std::uint64_t product_1 = multiplier_1 * block[2];
        block = {static_cast<std::uint32_t>(product_1 >> 32U) ^ block[1] ^ key_0, static_cast<std::uint32_t>(product_1),
                 static_cast<std::uint32_t>(product_0 >> 32U) ^ block[3] ^ key_1,
                 static_cast<std::uint32_t>(product_0)};
        key_0 += key_step_0;
        key_1 += key_step_1;
    }
    return block;
}

}  // namespace philox

/// Each use of randomness has its own streams, so that adding a draw to one never shifts another.
enum class Purpose : std::uint32_t {
    process,
    prior,
    survey,
    proposal,
    resampling,
    validation,
    analysis,
    filter,
    training
};

/// The generator's key for one purpose under one seed.
constexpr std::uint64_t stream_key(std::uint64_t seed, Purpose purpose) {
    const philox::Block mixed = philox::encrypt({static_cast<std::uint32_t>(purpose), 0, 0, 0}, seed);
    return std::uint64_t{mixed[1]} << 32U | mixed[0];
}

/// A stream that depends only on its arguments and costs nothing to make. It serves Boost.Random's distributions.
/// `index` is usually the simulation's; `part` tells apart several streams of one simulation.
class RandomStream {
public:
    using result_type = std::uint64_t;

    constexpr RandomStream(std::uint64_t seed, Purpose purpose, std::uint64_t index, std::uint32_t part = 0)
        : key_(stream_key(seed, purpose)),
          counter_{0, part, static_cast<std::uint32_t>(index), static_cast<std::uint32_t>(index >> 32U)} {}

    static constexpr result_type min() { return 0; }
    static constexpr result_type max() { return std::numeric_limits<result_type>::max(); }

    constexpr result_type operator()() {
        has_spare_ = !has_spare_;
        if (!has_spare_) return spare_;
        const philox::Block block = philox::encrypt(counter_, key_);
        ++counter_[0];
        spare_ = std::uint64_t{block[3]} << 32U | block[2];
        return std::uint64_t{block[1]} << 32U | block[0];
    }

    /// Strictly between 0 and 1.
    constexpr double uniform() { return (static_cast<double>((*this)() >> 12U) + 0.5) * 0x1p-52; }

private:
    std::uint64_t key_;
    philox::Block counter_;
    std::uint64_t spare_ = 0;
    bool has_spare_ = false;
};

}  // namespace isard
