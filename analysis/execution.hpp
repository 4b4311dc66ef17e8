#pragma once

#include <cstdint>
#include <functional>

namespace isard::analysis {

/// How a computation may use the machine, and where it reports its progress.
struct Execution {
    int threads = 0;  ///< 0 for all
    /// Any thread may call it, but only one at a time.
    std::function<void(std::uint64_t done, std::uint64_t total)> progress = [](std::uint64_t, std::uint64_t) {};
};

}  // namespace isard::analysis
