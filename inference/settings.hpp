#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "support/error.hpp"

namespace isard::inference {

/// As the value of `distance`, it asks for a sampler that weights by the likelihood, and has no distance.
inline constexpr std::string_view by_likelihood = "likelihood";

/// Sorted and without repeats. An empty list, or a value outside (0, 100], is an InputError at `place`.
std::vector<double> checked_thresholds(std::vector<double> percents, const Place& place = {});

/// Ranking numbers them with 32 bits.
inline constexpr std::uint64_t max_simulations = 4'000'000'000;
/// None, or more than the limit, is an InputError at `place`.
void check_simulations(std::uint64_t simulations, const Place& place = {});

/// Each returns the number. One out of range is an InputError at `place`.
std::uint64_t checked_effective_size(std::uint64_t size, const Place& place = {});
std::uint64_t checked_particles(std::uint64_t particles, const Place& place = {});

/// A study's [fit] table.
struct Settings {
    std::string method = "rejection";
    std::uint64_t simulations = 100'000;  ///< runs of the model; for the method likelihood, only a cap
    std::string distance = "chi-square";
    std::vector<double> thresholds{1, 2, 3, 5, 10, 20, 30, 40, 50};  ///< per cent of all simulations
    std::uint64_t seed = 1;
    std::uint64_t effective_size = 400;  ///< that the method likelihood is to reach
    std::uint64_t particles = 0;         ///< of its filter; 0 lets it choose
};

}  // namespace isard::inference
