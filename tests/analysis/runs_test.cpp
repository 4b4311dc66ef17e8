#include <array>
#include <cmath>
#include <numbers>
#include <span>

#include "analysis/clustering.hpp"
#include "analysis/fade_out.hpp"
#include "analysis/intervals.hpp"
#include "analysis/sobol.hpp"
#include "tests/testing.hpp"

namespace isard::analysis {

TEST(Sobol, GivesIshigamisIndicesWithAndWithoutChance) {
    using std::numbers::pi;
    const priors::JointPrior prior({"a", "b", "c"}, std::vector(3, priors::Prior::parse("uniform(-pi, pi)")));
    const double first = std::pow(1 + 0.1 * std::pow(pi, 4) / 5, 2) / 2;
    const double second = 49.0 / 8;
    const double joint = 0.01 * std::pow(pi, 8) * 8 / 225;
    for (const double noise : {0.0, 3.0}) {
        const Quantity ishigami = [&](std::span<const std::uint64_t> indices, std::span<const double> x) {
            std::vector<double> values;
            for (std::size_t i = 0; i < x.size(); i += 3) {
                const double stochasticity =
                    std::sqrt(12 * noise) * (RandomStream(1, Purpose::process, indices[i / 3]).uniform() - 0.5);
                values.push_back(std::sin(x[i]) * (1 + 0.1 * std::pow(x[i + 2], 4)) +
                                 7 * std::pow(std::sin(x[i + 1]), 2) + stochasticity);
            }
            return values;
        };
        const SobolIndices found = sobol_indices(prior, ishigami, sample_size(32'000), 1, {2});
        const auto expect_share = [&](const IntervalEstimate& index, double variance) {
            EXPECT_NEAR(index.value, variance / (first + second + joint + noise),
                        allowed_errors * (index.upper - index.lower) / 3.92);
            EXPECT_LT(index.upper - index.lower, 10 / std::sqrt(sample_size(32'000)));
        };
        for (std::size_t p = 0; p < 3; ++p) {
            expect_share(found.first_order[p], std::array{first, second, 0.0}.at(p));
            expect_share(found.total[p], std::array{first + joint, second, joint}.at(p));
        }
        expect_share(found.stochasticity, noise);
    }
}

TEST(Clustering, EveryMethodFindsThreeClearGroups) {
    const std::vector<double> points = {0, 50, 1, 100, 2, 51, 3, 101, 52};
    for (const Clustering& clustering : cluster_by_each_method(DistanceMatrix(points, 1), 6, 2)) {
        EXPECT_THAT(clustering.labels, ElementsAre(0, 1, 0, 2, 0, 1, 0, 2, 1)) << clustering.method;
        EXPECT_DOUBLE_EQ(clustering.widths[0], (51 - 2.0) / 51);
    }
    EXPECT_THAT(cluster_by_each_method(DistanceMatrix(std::vector<double>(5, 1), 1), 6, 1).back().labels,
                testing::Each(0));
}

TEST(FadeOut, IsTheStartOfTheLastStretchAndIsCensoredNearTheEnd) {
    const std::vector<double> times = {0, 1, 2, 3, 4, 5, 6, 7};
    std::vector<InfectionHistory> histories;
    for (const std::vector<double>& present : std::vector<std::vector<double>>{
             {0, 1, 0, 0, 1, 0, 0, 0}, {1, 1, 1, 1, 1, 1, 1, 0}, {1, 1, 1, 1, 1, 1, 1, 1}, {0, 0, 0, 0, 0, 0, 0, 0}}) {
        histories.emplace_back(times, present);
    }
    const FadeOutCounts found = count_fade_outs(histories, 7);
    EXPECT_THAT(found.durations, ElementsAre(4));
    EXPECT_THAT((std::array{found.censored, found.persisting, found.never_infected, found.returned}), testing::Each(1));
    EXPECT_THAT(count_fade_outs(histories, 7, 0).durations, ElementsAre(4, 7));
    EXPECT_NEAR(estimate_proportion(3, 10).upper, 0.6032219, 1e-7);  // R's prop.test(3, 10, correct = FALSE)
}

}  // namespace isard::analysis
