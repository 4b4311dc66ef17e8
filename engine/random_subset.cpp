#include "engine/random_subset.hpp"

#include <boost/random/binomial_distribution.hpp>
#include <numeric>

namespace isard::engine {

// Each round misses by about the square root of the last miss, so a billion animals take a handful of rounds.
std::vector<std::int64_t> draw_from_groups(std::vector<std::int64_t> sizes, std::int64_t count, RandomStream& random) {
    std::vector<std::int64_t> drawn(sizes.size());
    std::vector<std::int64_t> marked(sizes.size());
    const auto sum = [](const auto& values) { return std::accumulate(values.begin(), values.end(), std::int64_t{0}); };
    for (std::int64_t total = sum(sizes); count > 0 && total > 0; total = sum(sizes)) {
        const double probability = static_cast<double>(count) / static_cast<double>(total);
        for (std::size_t i = 0; i < sizes.size(); ++i) {
            marked[i] = probability >= 1
                            ? sizes[i]
                            : boost::random::binomial_distribution<std::int64_t>(sizes[i], probability)(random);
        }
        if (sum(marked) > count) {
            sizes = marked;
            continue;
        }
        count -= sum(marked);
        for (std::size_t i = 0; i < sizes.size(); ++i) {
            drawn[i] += marked[i];
            sizes[i] -= marked[i];
        }
    }
    return drawn;
}

}  // namespace isard::engine
