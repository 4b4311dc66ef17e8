#include <fmt/format.h>

#include <array>
#include <cmath>
#include <map>
#include <numbers>

#include "priors/joint_prior.hpp"
#include "tests/testing.hpp"

namespace isard::priors {

TEST(Prior, EachFamilyHasItsTextbookMoments) {
    using std::numbers::e;
    using std::numbers::pi;
    const std::vector<std::tuple<std::string, double, double>> cases = {
        {"uniform(2, 5)", 3.5, 0.75},
        {"log-uniform(1, exp(1))", e - 1, (e * e - 1) / 2 - (e - 1) * (e - 1)},
        {"normal(1, 3)", 1, 9},
        {"normal(0, 1, min = 0)", std::sqrt(2 / pi), 1 - 2 / pi},
        {"log-normal(0, 0.5)", std::exp(0.125), std::exp(0.25) * std::expm1(0.25)},
        {"beta(2, 3)", 0.4, 0.04},
        {"beta(0.5, 0.5)", 0.5, 0.125},
        {"gamma(3, 2)", 1.5, 0.75},
        {"gamma(rate = 2, shape = 0.5)", 0.25, 0.125},
        {"exponential(4)", 0.25, 0.0625},
        {"exponential(1, min = 100)", 101, 1},
        {"triangular(0, 1, 4)", 5.0 / 3, 13.0 / 18},
        {"integer(1, 6)", 3.5, 35.0 / 12},
        {"uniform(0, 10, max = 4)", 2, 4.0 / 3},
        {"uniform(2000-01-08, 2000-01-29)", 2.5, 0.75}};
    for (const auto& [text, mean, variance] : cases) {
        const Prior prior = Prior::parse(text, {}, {TimeUnit::weeks, make_date(2000, 1, 1)});
        RandomStream random(1, Purpose::prior, 0);
        std::vector<double> drawn(sample_size(40'000));
        std::vector<double> by_quantile(drawn.size());
        for (double& value : drawn) value = prior.draw(random);
        for (double& value : by_quantile) value = prior.quantile(random.uniform());
        EXPECT_TRUE(has_moments(drawn, mean, variance)) << text;
        EXPECT_TRUE(has_moments(by_quantile, mean, variance)) << text;
    }
}

TEST(Prior, ScoresAndDensitiesAgreeWithTheDistribution) {
    EXPECT_TRUE(rc::check([] {
        const Prior prior = Prior::parse(*rc::gen::element<std::string>(
            "uniform(2, 5)", "log-uniform(1e-13, 1e-9)", "normal(0, 1, min = 8)", "log-normal(1, 2, max = 3)",
            "beta(2, 3)", "gamma(3, 2, min = 1, max = 2)", "triangular(0, 1, 4)"));
        const double score = any_between(1, 7) - 4;
        const double value = prior.from_score(score);
        RC_ASSERT(std::abs(prior.to_score(value) - score) < 1e-8);
        const double step = 1e-7 * value;
        RC_ASSERT(std::abs(std::log((prior.cdf(value + step) - prior.cdf(value - step)) / (2 * step)) -
                           prior.log_density(value)) < 1e-4);
    }));
}

TEST(Prior, NamesWhatIsWrong) {
    const std::map<std::string, std::string> cases = {{"uniform(1, 0)", "min below max"},
                                                      {"log-uniform(0, 1)", "min above 0"},
                                                      {"lognormal(0, 1)", "did you mean 'log-normal'?"},
                                                      {"normal(0)", "lacks its 'sd'"},
                                                      {"normal(0, 1, 2)", "too many arguments"},
                                                      {"beta(1, 1, min = 2)", "leaves no range"},
                                                      {"integer(0.5, 2)", "whole numbers"},
                                                      {"0.3", "belongs under [parameters]"}};
    for (const auto& pair : cases) EXPECT_THAT(refusal([&] { Prior::parse(pair.first); }), HasSubstr(pair.second));
}

TEST(Prior, ExtremeShapesHaveQuantilesOrAreRefused) {
    EXPECT_LT(Prior::parse("beta(1e-6, 7)").quantile(0.999), 1e-300);
    for (const char* text : {"beta(1e-80, 7)", "beta(0.78, 1e-310)", "gamma(1e-7, 1)", "gamma(2e9, 1)"})
        EXPECT_THAT(refusal([&] { Prior::parse(text); }), HasSubstr("from 1e-6 to 1e9"));
    EXPECT_THAT(refusal([] { Prior::parse("log-normal(2, 600)"); }), HasSubstr("too large to compute with"));
    EXPECT_LE(Prior::parse("log-normal(2, 600, max = 5)").quantile(0.999), 5);
}

TEST(Prior, EveryAllowedShapeHasTrueQuantiles) {
    EXPECT_TRUE(rc::check([] {
        const Prior prior = Prior::parse(fmt::format("{}({}, {})", *rc::gen::element<std::string>("beta", "gamma"),
                                                     any_between(1e-6, 1e9), any_between(1e-6, 1e9)));
        for (const double share : {1e-12, 0.025, 0.5, 0.975}) {
            // Small shapes put much of the probability within rounding error of a bound.
            const double value = prior.quantile(share);
            const double slack = 1e-9 * value + 1e-290;
            RC_ASSERT(prior.cdf(value - slack) <= share * (1 + 1e-6));
            RC_ASSERT(prior.cdf(value + slack) >= share * (1 - 1e-6));
        }
    }));
}

TEST(JointPrior, AConstraintRestrictsBothParameters) {
    const std::vector flat = {Prior::parse("uniform(0, 1)"), Prior::parse("uniform(0, 1)")};
    const JointPrior prior({"a", "b"}, flat, {{"b > a"}});
    std::vector<double> lesser;
    for (std::array<double, 2> values{}; lesser.size() < sample_size(40'000); lesser.push_back(values[0]))
        prior.draw(1, lesser.size(), values);
    EXPECT_TRUE(has_moments(lesser, 1.0 / 3, 1.0 / 18));
    EXPECT_THAT(refusal([&] { JointPrior({"a", "b"}, flat, {{"b > a + 1"}}); }), HasSubstr("only 0 of"));
    EXPECT_THAT(refusal([&] { JointPrior({"a", "b"}, flat, {{"b > c"}}); }), HasSubstr("unknown name 'c'"));
}

}  // namespace isard::priors
