#pragma once

#include <algorithm>
#include <cstddef>

namespace isard::results {

/// How many of a posterior's draws are in /posterior_predictive: all, unless they would take much memory.
constexpr std::size_t predictive_draw_count(std::size_t draws, std::size_t observations) {
    constexpr std::size_t most_values = 2'000'000;
    constexpr std::size_t always_kept = 1000;
    return std::min(draws, std::max(always_kept, most_values / std::max<std::size_t>(observations, 1)));
}

}  // namespace isard::results
