#include <cmath>

#include "tests/engine/reference_stepper.hpp"
#include "tests/engine/running.hpp"

namespace isard::engine {

TEST(Binomial, AgreesWithThePlainStepper) {
    const std::vector<std::string> formulas = {"S",    "I",      "R[young]", "N[male]",   "En",    "infection[young]",
                                               "cull", "births", "alarm",    "lag(I, 4)", "I * R", "(N - 300)^2"};
    const Experiment experiment(rich_model, formulas, {30});
    const std::size_t runs = sample_size(12'000);
    std::vector<std::vector<double>> differences = experiment.columns(Kind::binomial, runs);
    ReferenceStepper reference(experiment.flat, 1);
    for (std::size_t run = 0; run < runs; ++run) {
        const std::vector<double> values = reference.run(30);
        for (std::size_t i = 0; i < values.size(); ++i) differences[i][run] -= values[i];
    }
    for (std::size_t i = 0; i < formulas.size(); ++i) EXPECT_TRUE(has_mean(differences[i], 0)) << formulas[i];
}

TEST(Binomial, MothersWhoDiedBearNothingButThoseWhoMovedDo) {
    const std::string text = R"(
states A, B, Y
init A = 20
flow d: A -> out at 0.5
flow m: A -> B at 1.5
births at 0.7:
    A -> Y share 0.8
)";
    const auto columns = Experiment(text, {"Y"}, {1}).columns(Kind::binomial, sample_size(100'000));
    const double p = (1 + 0.25 * std::expm1(-2.0)) * -std::expm1(-0.7) * 0.8;
    EXPECT_TRUE(has_moments(columns[0], 20 * p, 20 * p * (1 - p)));
}

TEST(Binomial, TimesBetweenStepsGoToTheNextAndLagsToTheNearest) {
    const std::string text = R"(
step 0.1
states X
on 0.25:
    add 1 to X
every 0.3:
    add 10 to X
)";
    const Experiment experiment(text, {"X", "lag(X, 0.14)"}, {0.2, 0.21, 0.3, 0.9});
    EXPECT_THAT(experiment.run(Kind::binomial, 1).values, ElementsAre(0, 0, 11, 0, 11, 0, 31, 21));
}

TEST(Binomial, AConditionAndItsActionsSeeLagsThatNoRateReads) {
    const std::string counting = "states A, B\nevery 10:\n    add 1 to A\n";
    EXPECT_THAT(Experiment(counting + "when lag(A, 3) > 0:\n    set B = t", {"B"}, {15}).run(Kind::binomial, 1).values,
                ElementsAre(13));
    EXPECT_THAT(Experiment(counting + "when t > 14:\n    set B = lag(A, 3)", {"B"}, {18}).run(Kind::binomial, 1).values,
                ElementsAre(1));
}

// An output that reads a lag makes the engine record every step.
TEST(Binomial, ASeasonalRateFindsTheStepsThatItsLagsRead) {
    const std::string text = R"(
start 2000-01-01
states A, B
season short = 5 Jan .. 9 Jan
season long = 1 Mar .. 2 Apr
flow arriving: new -> A total 2
flow copying: new -> B total short * lag(A, 20) + long * (lag(A, 45) + lag(B * A / 1000, 1))
)";
    const std::vector<double> all = Experiment(text, {"B", "lag(A, 3)"}, {400}).run(Kind::binomial, 1).values;
    EXPECT_GT(all[0], 3000);
    EXPECT_THAT(Experiment(text, {"B"}, {400}).run(Kind::binomial, 1).values, ElementsAre(all[0]));
}

TEST(Binomial, ACountThatWouldOverflowFailsItsRun) {
    const std::string text = R"(
states X
param r = 1
init X = 1e9
flow gain: new -> X total r * X
)";
    const Experiment experiment(text, {"X"}, {100}, {"r"});
    const Results results = experiment.run(Kind::binomial, 3, {0, 1, 1e30});
    EXPECT_EQ(results.values[0], 1e9);
    ASSERT_EQ(results.failures.size(), 2U);
    for (const RunError& failure : results.failures) EXPECT_EQ(failure.problem, "X has grown past the limit of 1e+12");
    EXPECT_TRUE(std::isnan(results.values[1]));
}

TEST(Binomial, RefusesTooManyStepsAndTooLongLags) {
    const std::string text = R"(
states X
init X = 1
)";
    EXPECT_THAT(refusal([] { static_cast<void>(Experiment("states X", {"X"}, {1e9}).run(Kind::binomial, 1)); }),
                HasSubstr("the limit is 1e+08"));
    EXPECT_THAT(refusal([&] { static_cast<void>(Experiment(text, {"lag(X, 1e6)"}, {1e7}).run(Kind::binomial, 1)); }),
                HasSubstr("the limit is 500000"));
}

}  // namespace isard::engine
