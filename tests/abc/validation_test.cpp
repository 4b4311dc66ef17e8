#include "abc/diagnostics/validation.hpp"

#include <cmath>

#include "tests/abc/toy.hpp"

namespace isard::abc {

TEST(Validation, PassesASoundFitAndFindsAParameterThatTheDataIgnore) {
    const Fitted fitted(prior_from({"normal(0, 1)", "uniform(0, 1)"}), NormalToy({0.5}),
                        {"rejection", 8000, "euclidean", {5}});
    const Validation found = validate(fitted.fit, fitted.table, {.trials = sample_size(800), .threads = 2});
    const auto trials = static_cast<double>(found.trials);
    const Calibration& informed = found.calibrations[0];
    EXPECT_NEAR(informed.coverage_95, 0.95, allowed_errors * std::sqrt(0.95 * 0.05 / trials));
    EXPECT_NEAR(informed.coverage_50, 0.5, allowed_errors * std::sqrt(0.25 / trials));
    EXPECT_NEAR(informed.prediction_error, 0.5, allowed_errors * 0.5 * std::sqrt(2 / trials));
    EXPECT_THAT(found.summary.intervals, ElementsAre(IntervalQuality::calibrated, IntervalQuality::calibrated));
    EXPECT_NE(information_from(found.summary.shrinkages.at(0)), Information::almost_none);
    EXPECT_EQ(information_from(found.summary.shrinkages.at(1)), Information::almost_none);
    EXPECT_EQ(goodness_of_fit(found.fit_p_value), GoodnessOfFit::good);
    EXPECT_THAT(found.summary.never_reached, testing::IsEmpty());
    EXPECT_THAT(found.summary.rarely_reached, testing::IsEmpty());
}

TEST(Validation, FlagsAnOverconfidentFit) {
    // Three particles, and then likelihood weights that a noisy process puts on a few, too few to judge by.
    NormalToy toy({0.5, 0, 1, 0, 0, 1});
    const Fitted few(prior_from({"normal(0, 1)"}), toy, {"rejection", 300, "euclidean", {1}});
    EXPECT_THAT(validate(few.fit, few.table, {}).summary.intervals, ElementsAre(IntervalQuality::overconfident));
    toy.process_sd = 4;
    const Fitted collapsed(prior_from({"normal(0, 1)"}), toy, {"rejection", 500, "likelihood"});
    EXPECT_THAT(validate(collapsed.fit, collapsed.table, {}, &toy).summary.intervals,
                ElementsAre(IntervalQuality::unknown));
}

TEST(Validation, FindsDataThatTheModelCannotProduce) {
    const Fitted fitted(prior_from({"normal(0, 1)"}), NormalToy({0, 9, 0}), {"rejection", 2000, "euclidean", {5}});
    const Validation found = validate(fitted.fit, fitted.table, {.trials = 99});
    EXPECT_DOUBLE_EQ(found.fit_p_value, 0.01);
    EXPECT_EQ(goodness_of_fit(found.fit_p_value), GoodnessOfFit::bad);
    EXPECT_THAT(found.summary.never_reached, ElementsAre("y1"));
}

TEST(Validation, KolmogorovsTestHasItsTabledLevel) {
    // For 100 values the 5% critical distance is 0.1340 (Miller 1956).
    std::vector<double> values(100);
    for (std::size_t i = 0; i < values.size(); ++i) values[i] = std::min(1.0, static_cast<double>(i) / 100 + 0.134);
    EXPECT_NEAR(uniformity_p_value(values), 0.05, 0.001);
}

// The posterior is N(y / 2, 1 / 2). Three times as wide, its 50% interval holds the truth 96% of the time. Moved by
// 0.35 of its sd and a tenth wider, it covers as it should, but its ranks lie 0.13 from uniform, where 800 trials can
// tell 0.066.
TEST(Validation, TellsAPosteriorThatIsTooWideFromOneThatIsBiased) {
    const Fitted fitted(prior_from({"normal(0, 1)"}), NormalToy({0.5}), {"rejection", 6000, "euclidean", {15}});
    const auto quality = [&](double widening, double shift) {
        const Adjustment spoil = [=](Particles& particles, auto&&... /*rest*/) {
            const double mean = moments(particles.values[0]).mean;
            for (double& value : particles.values[0]) value = mean + widening * (value - mean) + shift;
        };
        return validate(fitted.fit, fitted.table, {.adjustment = spoil, .trials = 800, .threads = 2})
            .summary.intervals.at(0);
    };
    EXPECT_EQ(quality(1, 0), IntervalQuality::calibrated);
    EXPECT_EQ(quality(3, 0), IntervalQuality::too_wide);
    EXPECT_EQ(quality(0.5, 0), IntervalQuality::overconfident);
    EXPECT_EQ(quality(1.1, 0.35 * std::sqrt(0.5)), IntervalQuality::biased);
}

// At 200 trials, three standard errors are 0.106 on a coverage of 0.5, and 0.046 on one of 0.95.
TEST(Validation, JudgesIntervalsAtThreeStandardErrors) {
    const auto quality = [](double coverage_50, double coverage_95, double rank_p_value) {
        return interval_quality({.coverage_50 = coverage_50, .coverage_95 = coverage_95, .rank_p_value = rank_p_value},
                                200);
    };
    EXPECT_EQ(quality(0.395, 0.89, 0.0021), IntervalQuality::calibrated);
    EXPECT_EQ(quality(0.605, 1, 0.5), IntervalQuality::calibrated);
    EXPECT_EQ(quality(0.39, 0.95, 0.5), IntervalQuality::overconfident);
    EXPECT_EQ(quality(0.5, 0.885, 0.5), IntervalQuality::overconfident);
    // However many the trials, a shortfall that is too small to matter is no fault.
    EXPECT_EQ(interval_quality({.coverage_50 = 0.48, .coverage_95 = 0.93, .rank_p_value = 0.5}, 10'000),
              IntervalQuality::calibrated);
    EXPECT_EQ(quality(0.61, 0.95, 0.0001), IntervalQuality::too_wide);
    EXPECT_EQ(quality(0.5, 0.95, 0.0019), IntervalQuality::biased);
}

// An observation at the prior's mean leaves the variance v = 1 / (1 + sd^2) of the prior's. Its ranks then have
// 6 / pi * asin(v / (1 + v)) of their variance: 0.98, 0.65, 0.17 and 0.02 for these four priors.
TEST(Validation, SaysHowMuchTheDataTell) {
    const auto information = [](const char* prior) {
        const Fitted fitted(prior_from({prior}), NormalToy({0}), {"rejection", 30'000, "euclidean", {4}});
        return information_from(validate(fitted.fit, fitted.table, {.trials = 20}).summary.shrinkages.at(0));
    };
    EXPECT_EQ(information("normal(0, 0.2)"), Information::almost_none);
    EXPECT_EQ(information("normal(0, 1)"), Information::a_little);
    EXPECT_EQ(information("normal(0, 3)"), Information::a_good_deal);
    EXPECT_EQ(information("normal(0, 10)"), Information::much);
}

// Each observation alone is common under the prior, but they differ by 10 standard deviations of their difference.
TEST(Validation, FindsAnObservationThatOnlyTheAcceptedRunsMiss) {
    const Fitted fitted(prior_from({"normal(0, 10)"}), NormalToy({0, 0, 0, 14}), {"rejection", 4000, "euclidean", {5}});
    const Validation found = validate(fitted.fit, fitted.table, {.trials = 20});
    EXPECT_THAT(found.summary.never_reached, testing::IsEmpty());
    EXPECT_THAT(found.summary.rarely_reached, testing::Contains("y3"));
}

TEST(Validation, GradesTheGoodnessOfFit) {
    EXPECT_EQ(goodness_of_fit(0.01), GoodnessOfFit::bad);
    EXPECT_EQ(goodness_of_fit(0.011), GoodnessOfFit::unusual);
    EXPECT_EQ(goodness_of_fit(0.049), GoodnessOfFit::unusual);
    EXPECT_EQ(goodness_of_fit(0.05), GoodnessOfFit::good);
}

// A posterior that is sure of the right whole number holds it in every interval, and is not too wide for that.
TEST(Validation, CoverageOfAWholeNumberFollowsItsRank) {
    const PriorRanks prior({.count = 3, .parameters = {1, 2, 3}}, 0);
    const std::vector<double> sure(999, 2);
    for (const double tie_break : {0.01, 0.1, 0.5, 0.8}) {
        const TrialScore score = score_trial(2, sure, {}, prior, tie_break);
        EXPECT_EQ(score.within_50, tie_break == 0.5);
        EXPECT_EQ(score.within_95, tie_break != 0.01);
    }
}

}  // namespace isard::abc
