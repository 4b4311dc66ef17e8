#include "tests/abc/toy.hpp"

namespace isard::abc {

TEST(Posterior, IsRefusedWhereTheLikelihoodWeightsCollapse) {
    NormalToy toy(std::vector<double>(12, 0));
    toy.process_sd = 5;
    for (const char* method : {"rejection", "smc"}) {
        const Fitted fitted(prior_from({"normal(0, 1)"}), toy, {method, 5000, "likelihood"});
        EXPECT_THAT(refusal([&] { static_cast<void>(fitted.posterior()); }), HasSubstr("weights have collapsed"));
    }
}

TEST(Posterior, DoesNotWarnOfABoundThatThePosteriorIsOnlyNear) {
    const NormalToy toy({5});
    for (const char* prior : {"uniform(0, 100)", "uniform(4.99, 5.01)"}) {
        EXPECT_THAT(Fitted(prior_from({prior}), toy, {"rejection", 30'000, "euclidean", {1}}).posterior().diagnostics,
                    testing::IsEmpty());
    }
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

}  // namespace isard::abc
