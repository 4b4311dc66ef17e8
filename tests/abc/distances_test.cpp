#include <cmath>
#include <numeric>

#include "abc/distances/distance.hpp"
#include "tests/abc/toy.hpp"

namespace isard::abc {

TEST(ChiSquare, CountsPositivesAndNegatives) {
    const DistanceTerm term = distance_named("chi-square").term;
    EXPECT_DOUBLE_EQ(term({.value = 3, .weight = 2, .tested = 10}, 0), 2 * (9.0 / 3 + 9.0 / 17));
    EXPECT_EQ(term({.value = 0}, 0), 0);
    EXPECT_EQ(term({.value = -1}, 3), 4);
}

TEST(Euclidean, ScalesByTheMedianAbsoluteDeviationAndTheWeight) {
    // The deviations of the first statistic are 2, 1, 0, 1 and 97. The second has none but in its last run.
    const Block pilot{0, 5, {}, {1, 0, 2, 0, 3, 0, 4, 0, 100, 5}, {0, 0, 0, 0, 0}};
    const std::vector<Observation> observations{{.label = "x", .weight = 4}, {.label = "y"}};
    Diagnostics diagnostics;
    const auto distance = distance_named("euclidean").make({observations, nullptr, pilot}, diagnostics);
    EXPECT_DOUBLE_EQ(
        distance->between(distance->point_of(std::vector{0.0, 0.0}), distance->point_of(std::vector{3.0, 5.0})),
        std::hypot(2 * 3 / 1.4826, 5 / std::sqrt(5.0)));
    EXPECT_THAT(all_of_kind<diagnostic::ScaledBySd>(diagnostics).at(0).observations, ElementsAre("y"));
}

TEST(Distances, AreZeroOnlyAtTheDataAndAreTheSumOfAnyTermThatTheyDeclare) {
    const Fitted fitted(prior_from({"normal(0, 1)"}), NormalToy({1, 2, 0}), {"rejection", 1000});
    const std::vector<Observation>& observations = fitted.fit.observations;
    for (const DistanceType& type : distance_types()) {
        Diagnostics diagnostics;
        const auto distance = type.make(DistanceInputs::of(fitted.fit, fitted.table.all), diagnostics);
        const std::vector<double> data = distance->point_of(values_of(observations));
        EXPECT_EQ(distance->between(data, data), 0) << type.name;
        EXPECT_TRUE(rc::check([&] {
            const std::span<const double> statistics = fitted.table.all.statistics_of(any_integer(0, 999));
            const double found = distance->between(data, distance->point_of(statistics));
            RC_ASSERT(found > 0);
            if (type.term == nullptr) return;
            double sum = 0;
            for (std::size_t i = 0; i < observations.size(); ++i) sum += type.term(observations[i], statistics[i]);
            RC_ASSERT(sum == found);
        })) << type.name;
    }
}

TEST(Distances, LearnedStatisticsAndTheAdjustmentCopeWithManyObservations) {
    const priors::JointPrior prior = prior_from({"normal(0, 1)"});
    const NormalToy toy({1.2, -0.3, 0.8, 2.1, 0.4, -0.9, 1.5, 0.2, 1.1, 0.6, -0.2, 1.7, 0.9, 0.1, -0.2});
    const Fitted plain(prior, toy, {"rejection", sample_size(100'000), "euclidean", {5}});
    EXPECT_GT(plain.posterior().estimate.parameters[0].sd, 0.33);
    expect_posterior(plain.posterior(linear_adjustment()), 0, 9.0 / 16, 1.0 / 16);
    // A regression on 15 statistics from 2,500 runs errs by about sqrt(15 / 2500) of the posterior's sd.
    expect_posterior(Fitted(prior, toy, {"smc", sample_size(400'000), "learned"}).posterior(), 0, 9.0 / 16, 1.0 / 16,
                     0.02);
}

}  // namespace isard::abc
