#pragma once

#include <cstddef>
#include <cstdint>

namespace isard::analysis {

/// An InputError for none, or for more than an index can number.
std::size_t checked_runs(std::uint64_t runs);

/// An InputError if so many doubles are unlikely to fit in memory.
void require_memory_for(double values);

}  // namespace isard::analysis
