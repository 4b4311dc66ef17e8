#pragma once

#include <cstdint>
#include <functional>

namespace isard {

/// Hears how much of a long piece of work is done. Any thread may call it, but only one at a time. It may throw, to
/// stop the work.
using Progress = std::function<void(std::uint64_t done, std::uint64_t total)>;

}  // namespace isard
