#include <cmath>

#include "analysis/scenarios.hpp"
#include "tests/analysis/studies.hpp"
#include "tests/testing.hpp"

namespace isard::analysis {

TEST(Scenarios, DifferencesAndTheirIntervalsAreThoseOfTheBinomials) {
    const SimulationSetup setup{study_from(death_model, R"(
        engine = "exact"
        [scenarios.cull]
        rate = 0.3
        [scenarios.cure]
        rate = 0
        [scenarios.same]
        rate = 0.1
    )")};
    const std::size_t runs = sample_size(8000);
    const ScenarioComparison found = compare_scenarios(setup, {with_baseline_first(setup.study, ""), {5}, runs}, {2});
    ASSERT_THAT(found.quantities, ElementsAre("I", "infection present"));
    ASSERT_EQ(found.scenarios.size(), 4U);
    const double root_n = std::sqrt(static_cast<double>(runs));
    const auto mean = [](double rate) { return 100 * std::exp(-5 * rate); };
    const auto sd = [&](double rate) { return std::sqrt(mean(rate) * (1 - mean(rate) / 100)); };

    EXPECT_NEAR(found.scenarios[0].summaries[0].mean, mean(0.1), allowed_errors * sd(0.1) / root_n);
    EXPECT_TRUE(std::isnan(found.scenarios[0].differences[0].value));
    // However the pairs are correlated, their difference's sd is at most the sum of theirs.
    EXPECT_NEAR(found.scenarios[1].differences[0].value, mean(0.3) - mean(0.1),
                allowed_errors * (sd(0.3) + sd(0.1)) / root_n);
    // Nobody dies under the cure, so the difference varies as the baseline does. An sd's relative error is 1 /
    // sqrt(2n).
    const IntervalEstimate cure = found.scenarios[2].differences[0];
    const double half_width = 1.96 * sd(0.1) / root_n;
    EXPECT_NEAR(cure.upper - cure.value, half_width, allowed_errors * half_width / (std::sqrt(2) * root_n));
    EXPECT_NEAR(cure.value - cure.lower, cure.upper - cure.value, 1e-12);
    // Only common random numbers give no difference at all.
    const IntervalEstimate same = found.scenarios[3].differences[0];
    EXPECT_THAT((std::vector{same.value, same.lower, same.upper}), testing::Each(0));
}

TEST(Scenarios, EachRunKeepsItsDrawUnlessTheScenarioSetsIt) {
    const study::Study study = study_from(death_model, R"(
        engine = "ode"
        [scenarios.doubled]
        herd = 200
        [scenarios.fixed]
        rate = 0
    )");
    const SimulationSetup setup{study, 1, {"rate"}, draws_of({0.1, 0.5})};
    const ScenarioComparison found = compare_scenarios(setup, {with_baseline_first(study, ""), {0, 2}, 2}, {1});
    const double baseline = 50 * (std::exp(-0.2) + std::exp(-1.0));
    const std::size_t at_end = found.quantities.size();
    EXPECT_NEAR(found.scenarios[1].differences[0].value, 100, 1e-9);
    EXPECT_NEAR(found.scenarios[1].differences[at_end].value, baseline, 1e-3);
    EXPECT_NEAR(found.scenarios[2].differences[at_end].value, 100 - baseline, 1e-3);
}

TEST(Scenarios, TheBaselineIsTheOneNamedOrElseTheOneThatSetsNothing) {
    const study::Study study = study_from(death_model, R"(
        [scenarios.cull]
        rate = 0.3
        [scenarios.nothing]
        [scenarios.cure]
        rate = 0
    )");
    const auto order = [&](const std::string& baseline) {
        std::vector<std::string> names;
        for (const study::Scenario& scenario : with_baseline_first(study, baseline)) names.push_back(scenario.name);
        return names;
    };
    EXPECT_THAT(order(""), ElementsAre("nothing", "cull", "cure"));
    EXPECT_THAT(order("cure"), ElementsAre("cure", "cull", "nothing"));
    EXPECT_THAT(refusal([&] { order("cul"); }), HasSubstr("did you mean 'cull'"));
}

}  // namespace isard::analysis
