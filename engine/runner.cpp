#include "engine/runner.hpp"

#include <algorithm>

namespace isard::engine {

void sort_by_run(Results& results) {
    std::ranges::sort(results.failures, {}, &RunError::run);
    std::ranges::sort(results.warnings, {}, &RunError::run);
    std::ranges::sort(results.stopped_early);
}

}  // namespace isard::engine
