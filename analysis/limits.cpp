#include "analysis/limits.hpp"

#include <fmt/format.h>

#include "inference/settings.hpp"
#include "support/error.hpp"

namespace isard::analysis {

std::size_t checked_runs(std::uint64_t runs) {
    if (runs > 0 && runs <= inference::max_simulations) return runs;
    throw InputError(fmt::format("the number of runs is {}", runs),
                     fmt::format("give a number from 1 to {}", inference::max_simulations));
}

void require_memory_for(double values) {
    constexpr double max_values = 1e8;  // 800 MB
    if (values <= max_values) return;
    throw InputError(fmt::format("this would hold {:.3g} values in memory, and the limit is {:g}", values, max_values),
                     "ask for fewer runs or fewer times");
}

}  // namespace isard::analysis
