#include <array>
#include <cmath>

#include "analysis/outcomes.hpp"
#include "tests/analysis/studies.hpp"
#include "tests/testing.hpp"

namespace isard::analysis {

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

TEST(Outcomes, FadeOutIsWhenTheLastOfThreeAnimalsDies) {
    const SimulationSetup setup{study_from(death_model, R"(
        engine = "exact"
        [parameters]
        rate = 0.5
        herd = 3
    )")};
    const std::size_t runs = sample_size(1600);
    const FadeOut found = simulate_outcomes(setup, {{0, 4}, runs, {}, 2}, {2}).fade_out.value();
    const auto expect_faded_by = [&](const IntervalEstimate& estimate, double time) {
        const double p = std::pow(1 - std::exp(-0.5 * time), 3);
        EXPECT_NEAR(estimate.value, p, allowed_errors * std::sqrt(p * (1 - p) / static_cast<double>(runs))) << time;
    };
    expect_faded_by(found.faded_out, 4);
    ASSERT_EQ(found.faded_out_within.size(), 2U);
    expect_faded_by(found.faded_out_within[0].probability, 1);
    expect_faded_by(found.faded_out_within[1].probability, 2);
    EXPECT_DOUBLE_EQ(found.persisting.value, 1 - found.faded_out.value);
}

TEST(Outcomes, SlowAndFastDecayFormTwoClustersAroundTheirMiddleRuns) {
    const SimulationSetup setup{study_from(death_model, "engine = 'ode'"),
                                1,
                                {"rate"},
                                draws_of({0.01, 0.02, 0.03, 0.04, 0.05, 1.0, 1.1, 1.2})};
    const Outcomes found = simulate_outcomes(setup, {{0, 1, 2}, 8, {}, 4}, {1});
    ASSERT_EQ(found.clusters.size(), 2U);
    EXPECT_THAT(found.pam().labels, ElementsAre(0, 0, 0, 0, 0, 1, 1, 1));
    EXPECT_EQ(found.clusters[0].medoid, 2U);
    EXPECT_EQ(found.clusters[1].medoid, 6U);
    EXPECT_NEAR(found.clusters[0].bands[0][2].median, 100 * std::exp(-0.06), 1e-3);
    EXPECT_NEAR(found.clusters[1].bands[0][2].median, 100 * std::exp(-2.2), 1e-3);
}

}  // namespace isard::analysis
