// Binomial and Poisson draws for a whole row. Small means use inversion by sequential search (Devroye 1986,
// "Non-Uniform Random Variate Generation"). Large ones use BTRS and PTRS: Hörmann 1993, "The generation of binomial
// random variates" and "The transformed rejection method for generating Poisson random variables".
#pragma once

#include <array>
#include <cstdint>

#include "engine/lanes/rows.hpp"

namespace isard::engine {

/// The generator has no state: a random number is a function of the seed and of where it is used, which is the
/// simulation, the step, the phase of the step and a site within it. So no lane can affect another.
struct Streams {
    enum class Phase : std::uint64_t { flows, flow_hits, births, birth_hits, events };

    alignas(64) std::array<std::uint64_t, lanes> simulations{};  ///< each below 2^48
    std::uint64_t key = 0;
    std::uint32_t step = 0;
    Phase phase = Phase::flows;
};

/// A counter holds the simulation, above it the attempt of a rejection sampler, and above that the phase.
inline constexpr unsigned attempt_shift = 48;
inline constexpr unsigned phase_shift = 60;

/// Means below this are drawn by inversion, and the others by transformed rejection.
inline constexpr double largest_inverted_mean = 48;

/// Binomial(animals, 1 - exp(-hazard)). Where there are no animals, the hazard may be anything.
void draw_leavers(const Streams& streams, std::uint32_t site, const Row& animals, const Row& hazard, Row& result);
/// Binomial(trials, probability), with the probability held to [0, 1]. Where there are no trials, it may be anything.
void draw_binomial(const Streams& streams, std::uint32_t site, const Row& trials, const Row& probability, Row& result);
/// Poisson(mean), for means from 0 to 1e15; a larger one is held to that.
void draw_poisson(const Streams& streams, std::uint32_t site, const Row& mean, Row& result);

}  // namespace isard::engine
