#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>
#include <span>

#include "abc/distances/distance.hpp"
#include "abc/regression.hpp"
#include "inference/ranking.hpp"
#include "tests/abc/toy.hpp"

namespace isard::abc {

// Under a standard normal prior, n observations of mean m give the posterior N(n m / (n + 1), 1 / (n + 1)).
TEST(Conjugate, EveryMethodAndDistanceRecoversANormalMean) {
    const priors::JointPrior prior = prior_from({"normal(10, 1)"});
    const NormalToy toy({11});
    for (const char* method : {"rejection", "smc"}) {
        for (const char* distance : {"chi-square", "euclidean", "learned", "likelihood"}) {
            SCOPED_TRACE(std::string(method) + " " + distance);
            // Keeping a few per cent blurs the observation by under 0.1, which adds under 0.001 to the variance.
            expect_posterior(Fitted(prior, toy, {method, sample_size(200'000), distance, {2}}).posterior(), 0, 10.5,
                             0.5, 0.002);
        }
    }
}

TEST(Conjugate, LearnedStatisticsAndTheAdjustmentCopeWithManyObservations) {
    const priors::JointPrior prior = prior_from({"normal(0, 1)"});
    const NormalToy toy({1.2, -0.3, 0.8, 2.1, 0.4, -0.9, 1.5, 0.2, 1.1, 0.6, -0.2, 1.7, 0.9, 0.1, -0.2});
    const Fitted plain(prior, toy, {"rejection", sample_size(100'000), "euclidean", {5}});
    EXPECT_GT(plain.posterior().estimate.parameters[0].sd, 0.33);
    expect_posterior(plain.posterior(linear_adjustment()), 0, 9.0 / 16, 1.0 / 16);
    // A regression on 15 statistics from 2,500 runs errs by about sqrt(15 / 2500) of the posterior's sd.
    expect_posterior(Fitted(prior, toy, {"smc", sample_size(400'000), "learned"}).posterior(), 0, 9.0 / 16, 1.0 / 16,
                     0.02);
}

TEST(Smc, IsRightAtBoundsUnderConstraintsAndForIntegers) {
    using std::numbers::pi;
    for (const char* distance : {"euclidean", "likelihood"}) {
        const Settings settings{"smc", sample_size(400'000), distance};
        const NormalToy toy({0});
        const Sample bounded =
            Fitted(prior_from({"uniform(0, 50)", "log-uniform(1, exp(1))", "integer(1, 6)"}), toy, settings)
                .posterior();
        expect_posterior(bounded, 0, std::sqrt(2 / pi), 1 - 2 / pi, 0.02);
        expect_posterior(bounded, 1, std::numbers::e - 1, 0.24204);
        expect_posterior(bounded, 2, 3.5, 35.0 / 12);
        EXPECT_THAT(all_of_kind<diagnostic::PilesUpAtBound>(bounded.diagnostics),
                    testing::Contains(testing::FieldsAre("a", false, 0)));
        // The density of a is then x exp(-x^2 / 2), which is Rayleigh's.
        const Sample tied =
            Fitted(prior_from({"uniform(0, 20)", "uniform(0, 20)"}, {{"b < a"}}), toy, settings).posterior();
        expect_posterior(tied, 0, std::sqrt(pi / 2), 2 - pi / 2, 0.02);
    }
}

// A bias of a few per cent shows only over many seeds.
TEST(Smc, IsNotTooNarrowOnAverage) {
    const priors::JointPrior prior = prior_from({"uniform(0, 20)", "uniform(0, 20)"}, {{"b < a"}});
    const NormalToy toy({0});
    std::vector<double> squares;
    for (std::uint64_t seed = 1; seed <= std::max<std::size_t>(sample_size(60), 10); ++seed) {
        const Summary found =
            Fitted(prior, toy, {"smc", sample_size(48'000), "euclidean", {1}, seed}).posterior().estimate.parameters[0];
        squares.push_back(found.sd * found.sd + found.mean * found.mean);
    }
    EXPECT_TRUE(has_mean(squares, 2));
}

TEST(Smc, KeepsToItsBudgetAndSaysWhyItStopped) {
    using Reason = diagnostic::SmcStopped::Reason;
    const auto why_stopped = [](const Fitted& fitted) {
        return all_of_kind<diagnostic::SmcStopped>(fitted.fit.diagnostics).at(0).reason;
    };
    const priors::JointPrior prior = prior_from({"normal(0, 5)"});
    NormalToy toy({1, 2, 0});
    const Fitted spent(prior, toy, {"smc", 5003, "euclidean"});
    EXPECT_EQ(spent.table.size(), 5003U);
    EXPECT_EQ(why_stopped(spent), Reason::budget_spent);
    EXPECT_TRUE(std::ranges::is_sorted(spent.fit.generations, std::greater<>(), &Generation::tolerance));
    toy = NormalToy({1});
    toy.is_rounded = true;
    EXPECT_EQ(why_stopped(Fitted(prior, toy, {"smc", 20'000})), Reason::exact_match);
    toy = NormalToy({1.4});
    toy.is_rounded = true;
    const Fitted flat(prior, toy, {"smc", 20'000});
    EXPECT_EQ(why_stopped(flat), Reason::plateau);
    EXPECT_LT(flat.table.size(), 10'000U);
}

TEST(Sampling, GivesTheSameBitsOnAnyNumberOfThreads) {
    const priors::JointPrior prior = prior_from({"gamma(2, 1)", "normal(0, 1)"}, {{"b < a"}});
    const NormalToy toy({1, 2});
    for (const Settings& settings : {Settings{"smc", 4000, "learned"}, Settings{"smc", 4000, "likelihood"},
                                     Settings{"rejection", 12'000, "euclidean"}}) {
        const Particles one = Fitted(prior, toy, settings, 1).posterior().particles;
        const Particles five = Fitted(prior, toy, settings, 5).posterior().particles;
        EXPECT_TRUE(one.values == five.values && one.weights == five.weights && one.distances == five.distances);
    }
}

TEST(Sampling, MoreSimulationsChangeNoDistance) {
    const priors::JointPrior prior = prior_from({"normal(0, 1)"});
    const NormalToy toy({1, 2});
    const auto distances = [&](std::uint64_t count) {
        return Fitted(prior, toy, {"rejection", count, "euclidean"}).table.read(0, 10'000).distances;
    };
    EXPECT_TRUE(distances(10'000) == distances(13'000));
}

TEST(Likelihood, RefusesATableWhereTheWeightsCollapse) {
    NormalToy toy(std::vector<double>(12, 0));
    toy.process_sd = 5;
    for (const char* method : {"rejection", "smc"}) {
        const Fitted fitted(prior_from({"normal(0, 1)"}), toy, {method, 5000, "likelihood"});
        EXPECT_THAT(refusal([&] { static_cast<void>(fitted.posterior()); }), HasSubstr("weights have collapsed"));
    }
}

TEST(Rejection, NeverKeepsAFailedRunAndSaysSo) {
    NormalToy toy({3});
    toy.fails_above = 0.2;
    const Fitted fitted(prior_from({"uniform(0, 1)"}), toy, {"rejection", 300, "chi-square", {50}});
    const Sample sample = fitted.posterior();
    EXPECT_EQ(sample.particles.size(), 300 - fitted.fit.failed);
    EXPECT_LE(std::ranges::max(sample.particles.values[0]), 0.2);
    EXPECT_THAT(all_of_kind<diagnostic::FailedRuns>(sample.diagnostics).at(0).first_message.value(),
                HasSubstr("too large, with a = "));
    EXPECT_EQ(all_of_kind<diagnostic::FewAccepted>(sample.diagnostics).at(0).accepted.at(0).count,
              sample.particles.size());
}

TEST(Rejection, DoesNotWarnOfABoundThatThePosteriorIsOnlyNear) {
    const NormalToy toy({5});
    for (const char* prior : {"uniform(0, 100)", "uniform(4.99, 5.01)"}) {
        EXPECT_THAT(Fitted(prior_from({prior}), toy, {"rejection", 30'000, "euclidean", {1}}).posterior().diagnostics,
                    testing::IsEmpty());
    }
}

TEST(ChiSquare, CountsPositivesAndNegatives) {
    const DistanceTerm term = distance_named("chi-square").term;
    EXPECT_DOUBLE_EQ(term({.value = 3, .weight = 2, .tested = 10}, 0), 2 * (9.0 / 3 + 9.0 / 17));
    EXPECT_EQ(term({.value = 0}, 0), 0);
    EXPECT_EQ(term({.value = -1}, 3), 4);
}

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

TEST(Regression, IsExactWhereItCanBeAndARidgeWhereItCannot) {
    Regression plain(3, 1);
    Regression collinear(2, 1);
    RandomStream random(1, Purpose::analysis, 0);
    for (int row = 0; row < 100; ++row) {
        const double a = 1e6 + random.uniform();
        const double b = random.uniform();
        plain.add(std::array{a, 7.0, b}, std::array{2 * a - 3 * b}, random.uniform());
        collinear.add(std::array{b, b}, std::array{4 * b});
    }
    EXPECT_FALSE(plain.solve().is_ridge);
    EXPECT_THAT(plain.solve().slopes[0], testing::Pointwise(testing::DoubleNear(1e-8), {2.0, 0.0, -3.0}));
    EXPECT_TRUE(collinear.solve().is_ridge);
    EXPECT_THAT(collinear.solve().slopes[0], testing::Pointwise(testing::DoubleNear(1e-4), {2.0, 2.0}));
}

// Least squares on 60 statistics and about 190 effective particles would give two thirds of the variance.
TEST(Adjustment, IsNotTooNarrowWithManyStatistics) {
    constexpr std::size_t statistics = 60;
    const priors::JointPrior prior = prior_from({"normal(0, 1)"});
    const NormalToy toy(std::vector(statistics, 0.0));
    std::vector<double> variances;
    for (std::uint64_t seed = 1; seed <= 4 + sample_size(36); ++seed) {
        const Fitted fitted(prior, toy, {"rejection", 1000, "euclidean", {25}, seed});
        variances.push_back(std::pow(fitted.posterior(linear_adjustment()).estimate.parameters[0].sd, 2));
    }
    const Moments found = moments(variances);
    const double error = std::sqrt(found.variance / static_cast<double>(variances.size()));
    EXPECT_GT(found.mean, 1.0 / (1 + statistics) - allowed_errors * error);
    // The error of the slopes adds at most statistics / particles to it.
    EXPECT_LT(found.mean, 1.5 / (1 + statistics) + allowed_errors * error);
}

TEST(Posterior, WarnsOfDataThatTheModelCannotGive) {
    for (const char* method : {"rejection", "smc"}) {
        const auto rarely_reached = [&](double second) {
            const Fitted fitted(prior_from({"normal(0, 1)"}), NormalToy({0, second}),
                                {method, 30'000, "euclidean", {2}});
            return all_of_kind<diagnostic::RarelyReached>(posterior(fitted.fit, fitted.table).diagnostics);
        };
        EXPECT_THAT(rarely_reached(9).at(0).observations, testing::Contains("y1"));
        EXPECT_THAT(rarely_reached(1), testing::IsEmpty());
    }
}

TEST(Adjustment, StaysInsideThePrior) {
    const Fitted fitted(prior_from({"uniform(0, 3)"}), NormalToy({-2}), {"rejection", 4000, "euclidean", {50}});
    EXPECT_GT(std::ranges::min(fitted.posterior(linear_adjustment()).particles.values[0]), 0);
    EXPECT_THAT(
        all_of_kind<diagnostic::AdjustedOutOfPrior>(fitted.posterior(linear_adjustment({"a=none"})).diagnostics),
        testing::SizeIs(1));
    EXPECT_THAT(refusal([&] { static_cast<void>(fitted.posterior(linear_adjustment({"z=log"}))); }),
                HasSubstr("no parameter 'z'"));
}

}  // namespace isard::abc
