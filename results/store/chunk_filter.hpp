#pragma once

#include <cstdint>
#include <span>
#include <vector>

namespace isard::results {

/// What HDF5's shuffle, deflate and Fletcher-32 filters make of a chunk. HDF5 runs them on one thread only.
std::vector<std::uint8_t> filter_chunk(std::span<const double> values);

}  // namespace isard::results
