// The parts of the learned distance, and the parting of modes.
#include <cmath>

#include "abc/distances/network.hpp"
#include "abc/samplers/modes.hpp"
#include "abc/summary_statistics.hpp"
#include "tests/abc/toy.hpp"

namespace isard::abc {

TEST(Network, LearnsWhatNoLinearRegressionCan) {
    constexpr std::size_t rows = 2000;
    RandomStream random(1, Purpose::analysis, 0);
    std::vector<double> inputs(2 * rows);
    for (double& input : inputs) input = 4 * random.uniform() - 2;
    std::vector<double> products(rows);
    for (std::size_t row = 0; row < rows; ++row) products[row] = inputs[2 * row] * inputs[2 * row + 1];
    const auto prediction = [&](const Network& network, double a, double b) {
        double found = 0;
        network.predict(std::vector{a, b}, {&found, 1});
        return found;
    };
    const Network network(inputs, products, rows, 1);
    // The products have a standard deviation of 4/3, and no correlation with either input.
    for (const double a : {-1.5, 0.0, 1.0}) EXPECT_NEAR(prediction(network, a, 1.2), 1.2 * a, 0.1);
    EXPECT_EQ(prediction(network, 1, 1), prediction(Network(inputs, products, rows, 1), 1, 1));
}

TEST(SummaryStatistics, AreFewAndFiniteForAnySurvey) {
    EXPECT_TRUE(rc::check([] {
        std::vector<Observation> observations(static_cast<std::size_t>(any_between(1, 3000)));
        const int series = any_integer(1, 30);
        const double tested = any_integer(0, 1) * 1e6;
        for (int i = 0; i < std::ssize(observations); ++i)
            observations[i] = {.tested = tested, .series = std::to_string(i % series), .time = static_cast<double>(i)};
        RandomStream random(1, Purpose::analysis, observations.size());
        const double share_of_zeros = any_between(0.01, 2);
        std::vector<double> surveys(4 * observations.size());
        for (double& value : surveys) value = random.uniform() < share_of_zeros ? 0 : 1e6 * random.uniform();
        for (const auto make : {SummaryStatistics::plain, SummaryStatistics::extended}) {
            const SummaryStatistics summaries = make(observations, std::span(surveys).first(3 * observations.size()));
            std::vector<double> found(summaries.size(), NAN);
            summaries.apply(std::span(surveys).last(observations.size()), found);
            RC_ASSERT(found.size() <= 250U);
            RC_ASSERT(std::ranges::all_of(found, [](double value) { return std::isfinite(value); }));
        }
    }));
}

TEST(Modes, ArePartedOnlyWhereAGapLiesBetween) {
    RandomStream random(1, Purpose::analysis, 0);
    std::vector<double> points;
    const auto add_ridge = [&](int count, double offset) {
        for (int i = 0; i < count; ++i) {
            const double along = boost::random::normal_distribution<>()(random);
            points.insert(points.end(), {along, along + offset + 0.01 * random.uniform()});
        }
    };
    add_ridge(1000, 0);
    EXPECT_EQ(separate_modes(points, 2).size(), 1U);
    // Neither axis parts two ridges that lie side by side.
    add_ridge(80, 0.5);
    EXPECT_THAT(separate_modes(points, 2), testing::UnorderedElementsAre(testing::SizeIs(1000), testing::SizeIs(80)));
}

}  // namespace isard::abc
