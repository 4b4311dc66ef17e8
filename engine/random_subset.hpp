// A multivariate hypergeometric draw from binomial ones. Marking each animal with one probability gives a uniformly
// random subset, though of a random size. If it is too small, all of it is kept and the rest is drawn from the others;
// if too large, the draw goes on within it.
#pragma once

#include <cstdint>
#include <vector>

#include "support/random.hpp"

namespace isard::engine {

/// How many come from each group when `count` animals are drawn without replacement, or all if there are fewer.
std::vector<std::int64_t> draw_from_groups(std::vector<std::int64_t> sizes, std::int64_t count, RandomStream& random);

}  // namespace isard::engine
