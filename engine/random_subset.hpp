// A multivariate hypergeometric draw from binomial ones. Marking each animal with one probability gives a uniformly
// random subset, though of a random size. If it is too small, all of it is kept and the rest is drawn from the others;
// if too large, the draw goes on within it.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "support/random.hpp"

namespace isard::engine {

/// It keeps its memory from one draw to the next.
class RandomSubset {
public:
    /// Replaces each group's size by how many come from it when `count` animals are drawn without replacement, or all
    /// if there are fewer.
    void draw(std::span<double> sizes, std::int64_t count, RandomStream& random);

private:
    std::vector<std::int64_t> left_;
    std::vector<std::int64_t> marked_;
};

}  // namespace isard::engine
