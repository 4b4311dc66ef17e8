#pragma once

#include <span>
#include <vector>

namespace isard::abc {

/// Parts points into groups that wide gaps lie between, along an axis or a principal component. `points` come one after
/// another. Each group lists its positions in rising order.
std::vector<std::vector<std::size_t>> separate_modes(std::span<const double> points, std::size_t dimensions);

}  // namespace isard::abc
