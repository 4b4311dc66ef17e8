#pragma once

#include "support/progress.hpp"

namespace isard::analysis {

/// How a computation may use the machine, and where it reports its progress.
struct Execution {
    int threads = 0;  ///< 0 for all
    Progress progress = [](std::uint64_t, std::uint64_t) {};
};

}  // namespace isard::analysis
