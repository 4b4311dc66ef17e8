#include "abc/comparison.hpp"

#include <cmath>

#include "tests/abc/toy.hpp"

namespace isard::abc {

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
