#include <algorithm>

#include "tests/abc/toy.hpp"

namespace isard::abc {

TEST(Rejection, MoreSimulationsChangeNoDistance) {
    const priors::JointPrior prior = prior_from({"normal(0, 1)"});
    const NormalToy toy({1, 2});
    const auto distances = [&](std::uint64_t count) {
        return Fitted(prior, toy, {"rejection", count, "euclidean"}).table.read(0, 10'000).distances;
    };
    EXPECT_TRUE(distances(10'000) == distances(13'000));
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

}  // namespace isard::abc
