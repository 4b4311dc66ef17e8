#include <algorithm>
#include <array>
#include <cmath>

#include "abc/regression.hpp"
#include "tests/abc/toy.hpp"

namespace isard::abc {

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

TEST(Adjustment, StaysInsideThePrior) {
    const Fitted fitted(prior_from({"uniform(0, 3)"}), NormalToy({-2}), {"rejection", 4000, "euclidean", {50}});
    EXPECT_GT(std::ranges::min(fitted.posterior(linear_adjustment()).particles.values[0]), 0);
    EXPECT_THAT(
        all_of_kind<diagnostic::AdjustedOutOfPrior>(fitted.posterior(linear_adjustment({"a=none"})).diagnostics),
        testing::SizeIs(1));
    EXPECT_THAT(refusal([&] { static_cast<void>(fitted.posterior(linear_adjustment({"z=log"}))); }),
                HasSubstr("no parameter 'z'"));
}

// The transformed parameter is exactly linear in the statistic, so every particle must move to the same value.
TEST(Adjustment, IsExactOnTheScaleOfItsTransform) {
    struct Case {
        const char* prior;
        const char* transform;
        double (*from_statistic)(double);
    };
    const std::array<Case, 4> cases{{
        {"uniform(0, 1)", "a=logit", [](double x) { return 1 / (1 + std::exp(-x)); }},
        {"uniform(2, 5)", "a=logit", [](double x) { return 2 + 3 / (1 + std::exp(-x)); }},
        {"uniform(-9, 9)", "a=logit(-1,3)", [](double x) { return -1 + 4 / (1 + std::exp(-x)); }},
        {"uniform(0, 99)", "a=log", [](double x) { return std::exp(x); }},
    }};
    constexpr double observed = 0.7;
    for (const Case& one : cases) {
        const Settings settings{.thresholds = {100}};
        Fit fit{settings, &study::sampler_for(settings), {"a"}, prior_from({one.prior}), {{"x", observed}}};
        MemoryTable table;
        for (std::uint64_t i = 0; i < 100; ++i) {
            const double x = static_cast<double>(i) / 25 - 2;
            table.all.append({i, 1, {one.from_statistic(x)}, {x}, {std::abs(x - observed)}});
        }
        fit.count(table.all);
        const auto adjusted = [&](const char* transform) {
            return posterior_sample(fit, table, {}, linear_adjustment({transform})).particles.values[0];
        };
        const auto all_at_the_data = testing::Each(testing::DoubleNear(one.from_statistic(observed), 1e-9));
        EXPECT_THAT(adjusted(one.transform), all_at_the_data) << one.prior << ", " << one.transform;
        EXPECT_THAT(adjusted("a=none"), testing::Not(all_at_the_data));
        EXPECT_THAT(refusal([&] { adjusted("a=logit(0.4,0.6)"); }), HasSubstr("outside its transform's range"));
    }
}

}  // namespace isard::abc
