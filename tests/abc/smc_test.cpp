#include <algorithm>
#include <cmath>
#include <numbers>

#include "tests/abc/toy.hpp"

namespace isard::abc {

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

}  // namespace isard::abc
