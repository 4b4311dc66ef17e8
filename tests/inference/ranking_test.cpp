#include "inference/ranking.hpp"

#include <algorithm>
#include <cmath>
#include <span>

#include "tests/testing.hpp"

namespace isard::inference {

TEST(Ranking, KeepsTheFirstByDistanceAndIndex) {
    EXPECT_EQ(share_of(100'000, 0.07), 70U);
    EXPECT_EQ(share_of(1003, 1), 11U);
    EXPECT_TRUE(rc::check([] {
        RandomStream random(1, Purpose::analysis, static_cast<std::uint64_t>(any_integer(0, 1'000'000)));
        std::vector<double> distances(
            static_cast<std::size_t>(any_between(1, static_cast<double>(sample_size(60'000)))));
        const double levels = any_between(1, 1e5);
        std::vector<std::pair<double, std::uint32_t>> sorted;
        for (std::uint32_t i = 0; i < distances.size(); ++i) {
            distances[i] = random.uniform() < 0.1 ? INFINITY : std::floor(levels * random.uniform());
            if (std::isfinite(distances[i])) sorted.emplace_back(distances[i], i);
        }
        std::ranges::sort(sorted);
        const double threshold = any_between(0.1, 100);
        const Ranking ranking(distances, threshold, any_integer(1, 5));
        const Ranking::Cut cut = ranking.cut(threshold);
        RC_ASSERT(cut.accepted == std::min<std::size_t>(sorted.size(), share_of(distances.size(), threshold)));
        RC_ASSERT(std::ranges::equal(ranking.indices(), std::span(sorted).first(cut.accepted), {}, {},
                                     &std::pair<double, std::uint32_t>::second));
        RC_ASSERT(cut.accepted + cut.tied_left == static_cast<std::size_t>(std::ranges::count_if(
                                                      distances, [&](double d) { return d <= cut.tolerance; })));
    }));
}

}  // namespace isard::inference
