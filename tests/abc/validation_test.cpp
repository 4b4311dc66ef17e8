#include <cmath>

#include "abc/comparison.hpp"
#include "abc/diagnostics/validation.hpp"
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
    // Three particles, and then likelihood weights that a noisy process puts on a few.
    NormalToy toy({0.5, 0, 1, 0, 0, 1});
    const Fitted few(prior_from({"normal(0, 1)"}), toy, {"rejection", 300, "euclidean", {1}});
    EXPECT_THAT(validate(few.fit, few.table, {}).summary.intervals, ElementsAre(IntervalQuality::overconfident));
    toy.process_sd = 4;
    const Fitted collapsed(prior_from({"normal(0, 1)"}), toy, {"rejection", 500, "likelihood"});
    EXPECT_THAT(validate(collapsed.fit, collapsed.table, {}, &toy).summary.intervals,
                ElementsAre(IntervalQuality::overconfident));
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

TEST(Comparison, GivesTheExactProbabilitiesWhateverEachFitsSize) {
    const NormalToy toy({1});
    const Fitted centred(prior_from({"normal(0, 1)"}), toy, {"rejection", sample_size(200'000), "euclidean"});
    const Fitted shifted(prior_from({"normal(3, 1)"}), toy, {"rejection", sample_size(50'000), "chi-square", {1}, 2});
    const Comparison found = compare({{"a", &centred.fit, &centred.table}, {"b", &shifted.fit, &shifted.table}},
                                     {.thresholds = {3}, .trials = sample_size(160), .threads = 2});
    // The evidence is N(1; m, 2), so the odds are exp(3 / 4).
    const Comparison::ModelProbabilities& row = found.by_threshold[0];
    const double error = std::sqrt(1 / static_cast<double>(row.accepted[0]) + 1 / static_cast<double>(row.accepted[1]));
    EXPECT_NEAR(std::log(row.probabilities[0] / row.probabilities[1]), 0.75, allowed_errors * error);
    // The best rule is right with the probability that N(0, 2) lies below 1.5.
    const auto trials = static_cast<double>(2 * sample_size(160));
    EXPECT_NEAR(static_cast<double>(found.confusion[0][0] + found.confusion[1][1]) / trials, 0.856,
                allowed_errors * std::sqrt(0.856 * 0.144 / trials));
}

TEST(Comparison, RefusesOtherDataAndOtherMethods) {
    const priors::JointPrior prior = prior_from({"normal(0, 1)"});
    const Fitted first(prior, NormalToy({1}), {"rejection", 200});
    const auto against = [&](const Fitted& other) {
        return refusal([&] { compare({{"a", &first.fit, &first.table}, {"b", &other.fit, &other.table}}, {}); });
    };
    EXPECT_THAT(against({prior, NormalToy({2}), {"rejection", 200}}), HasSubstr("different data"));
    EXPECT_THAT(against({prior, NormalToy({1}), {"smc", 200}}), HasSubstr("--method rejection"));
}

}  // namespace isard::abc
