#include "engine/random_subset.hpp"

#include <algorithm>
#include <boost/random/binomial_distribution.hpp>
#include <boost/random/uniform_01.hpp>
#include <numeric>

namespace isard::engine {
namespace {

std::int64_t draw_marked(std::int64_t animals, double probability, RandomStream& random) {
    if (probability >= 1) return animals;
    if (animals > 0) return boost::random::binomial_distribution<std::int64_t>(animals, probability)(random);
    // Boost takes one uniform even for no animals, and a seed's later draws depend on that.
    boost::random::uniform_01<double>()(random);
    return 0;
}

}  // namespace

// Each round misses by about the square root of the last miss, so a billion animals take a handful of rounds.
void RandomSubset::draw(std::span<double> sizes, std::int64_t count, RandomStream& random) {
    left_.assign(sizes.begin(), sizes.end());
    marked_.resize(sizes.size());
    std::ranges::fill(sizes, 0);
    for (std::int64_t total = std::reduce(left_.begin(), left_.end()); count > 0 && total > 0;) {
        const double probability = static_cast<double>(count) / static_cast<double>(total);
        std::int64_t all_marked = 0;
        for (std::size_t i = 0; i < sizes.size(); ++i)
            all_marked += marked_[i] = draw_marked(left_[i], probability, random);
        if (all_marked > count) {
            left_.swap(marked_);
            total = all_marked;
            continue;
        }
        count -= all_marked;
        total -= all_marked;
        for (std::size_t i = 0; i < sizes.size(); ++i) {
            sizes[i] += static_cast<double>(marked_[i]);
            left_[i] -= marked_[i];
        }
    }
}

}  // namespace isard::engine
