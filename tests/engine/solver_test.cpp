// What is hard for an ODE solver: tiny amounts, stiffness, and conditions that hold for a moment.
#include <fmt/format.h>

#include <cmath>

#include "engine/ensemble.hpp"
#include "engine/ode/rosenbrock.hpp"
#include "tests/engine/running.hpp"

namespace isard::engine {
namespace {

/// Each step's relative error is under 1e-7, and these runs have some thousands of steps.
void expect_relative(const Experiment& experiment, const std::vector<double>& exact, Kind kind = Kind::ode) {
    const std::vector<std::vector<double>> found = experiment.columns(kind, 1);
    for (std::size_t i = 0; i < exact.size(); ++i)
        EXPECT_NEAR(found.at(i)[0], exact[i], 3e-4 * std::abs(exact[i])) << i;
}

/// W follows its source at once, and so is equal to it.
const std::string fast_pool = R"(
pool W
param k = 1e6
flow shed: new -> W total k * source
flow decay: W -> out at k
)";

}  // namespace

TEST(Solver, AnAmountReturnsFromAnyDepth) {
    for (const std::string loss : {"at 30", "total 30 * I"}) {
        const std::string text =
            "init I = 1\nflow gain: new -> I total if(t < 10, 0, 60) * I\nflow loss: I -> out " + loss;
        const std::vector exact{std::exp(-150.0), std::exp(-300.0), 1.0};
        expect_relative({"states I\n" + text, {"I"}, {5, 10, 20}}, exact);
        expect_relative({"states S\npool I\n" + text, {"I"}, {5, 10, 20}}, exact, Kind::exact);
    }
}

TEST(Solver, WarnsIfAnAmountReturnsFromBeyondItsRange) {
    const std::string text =
        "states I\ninit I = 1\nflow gain: new -> I total if(t < 10, 0, 200) * I\nflow loss: I -> out at 100";
    EXPECT_THAT(Experiment(text, {"I"}, {10}).run(Kind::ode, 1).warnings, testing::IsEmpty());
    EXPECT_EQ(Experiment(text, {"I"}, {20}).run(Kind::ode, 1).warnings.at(0).kind, RunError::Kind::underflow);
    const std::string refilled =
        "states S, I\ninit S = 1\nflow f: S -> I at if(t < 1 or t > 11, 1, 0)\nflow g: I -> out at 100";
    EXPECT_THAT(Experiment(refilled, {"I"}, {20}).run(Kind::ode, 1).warnings, testing::IsEmpty());
}

TEST(Solver, AStiffRunAlsoWarnsOfThatReturn) {
    const std::string text = fast_pool + R"(
states S, I
init I = 1
let source = I
flow renew: new -> S total 1
flow gain: new -> I total 0.1 * S * W
flow loss: I -> out at 20
)";
    // I falls until t = 200, by 2,000 factors of e.
    const Results results = Experiment(text, {"I"}, {290}).run(Kind::ode, 1);
    EXPECT_THAT(results.failures, testing::IsEmpty());
    EXPECT_EQ(results.warnings.at(0).kind, RunError::Kind::underflow);
}

TEST(Solver, AnAmountThatDecaysNeverReachesZero) {
    expect_relative({"states I, R\ninit I = 1\nflow f: I -> out at 1\nwhen I <= 0:\n    add 1 to R", {"R"}, {2000}},
                    {0});
}

TEST(Solver, FollowsAnOutflowThatEmptiesItsSource) {
    const std::string text =
        "states I, R\ninit I = 10\nflow f: I -> R total 3 * I / (I + 0.001)\nflow g: new -> I total I / 1e9";
    expect_relative({text, {"R"}, {5000}}, {10});
}

TEST(Solver, ATinyInflowStartsAnEpidemicOnTime) {
    const std::string text = "states I\nflow f: new -> I total I + if(t > 1000, 1e-40, 0)";
    expect_relative({text, {"I"}, {1010, 1090}}, {1e-40 * std::expm1(10.0), 1e-40 * std::expm1(90.0)});
}

TEST(Solver, TakesTheTolerancesThatItIsGiven) {
    Experiment experiment("states I\ninit I = 1\nflow loss: I -> out at 1", {"I"}, {60});
    const auto error = [&](model::Tolerances tolerances) {
        experiment.flat.tolerances = tolerances;
        return std::abs(experiment.run(Kind::ode, 1).values[0] / std::exp(-60.0) - 1);
    };
    EXPECT_LT(error({1e-12}), 1e-9);
    EXPECT_GT(error({1e-4}), 1e-5);
    EXPECT_GT(error({1e-12, 1e-6}), 1);
}

TEST(Solver, FollowsManyStagesFromZero) {
    const std::string text = R"(
strata stage = s1 .. s30
states E
init E[s1] = 1000
flow onward: E -> [next stage] at 5
)";
    double poisson_tail = 0;
    for (int count = 29; count < 200; ++count)
        poisson_tail += std::exp(count * std::log(25.0) - 25 - std::lgamma(count + 1));
    expect_relative({text, {"E[s30]"}, {5}}, {1000 * poisson_tail});
}

TEST(Rosenbrock, IsExactForASlopeThatIsACubicInTime) {
    ode::Rosenbrock method(1);
    method.by_time = {2};
    method.step([](const auto& /*state*/, double t, auto& slopes) { slopes[0] = 2 * t + 4 * t * t * t; });
    EXPECT_NEAR(method.end[0], 2, 1e-12);
    EXPECT_NEAR(method.at(1)[0], 2, 1e-12);
    method.step([](const auto& /*state*/, double t, auto& slopes) { slopes[0] = 2 * t; });
    EXPECT_NEAR(method.error[0], 0, 1e-12);
}

TEST(Solver, SolvesStiffModels) {
    expect_relative(
        {"states A, B\ninit A = 1\nflow a: A -> B at 2e9\nflow b: B -> A at 1e9\nflow c: B -> out at 0.3", {"A"}, {10}},
        {std::exp(-2.0) / 3});
    expect_relative({fast_pool + "states A\nlet source = 2 + sin(t)", {"W"}, {3, 20}},
                    {2 + std::sin(3), 2 + std::sin(20)});
    const std::string logistic = "states S, I\ninit S = 999\ninit I = 1\nflow f: S -> I at W / 1000\nlet source = I";
    expect_relative({fast_pool + logistic, {"I", "f"}, {7}},
                    {1000 / (1 + 999 * std::exp(-7.0)), 1000 / (1 + 999 * std::exp(-7.0)) - 1});
    const std::string delayed = "states A\ninit A = 1\nflow f: A -> out at 1\nlet source = lag(A, 1)";
    expect_relative({fast_pool + delayed, {"W"}, {0.5, 4}}, {1, std::exp(-3.0)});
}

TEST(Solver, AStiffRunKeepsTinyAmountsAndZero) {
    const std::string text = fast_pool + R"(
states S, I
param seed = 1
init S = 1000
init I = seed
let source = I
flow renew: new -> S total 1 + 0.1 * cos(t)
flow infection: S -> I at if(t < 20, 1, 9) * W / S
flow recovery: I -> out at 5
pool V
flow fill: new -> V total k * S
flow drain: V -> out at k
)";
    const Results results = Experiment(text, {"I"}, {20, 39}, {"seed"}).run(Kind::ode, 2, {1, 0});
    // The pool's delay of 1 / k slows a rate r by the share r / k, which over these spans is under 0.001.
    EXPECT_NEAR(results.values[0] / std::exp(-80.0), 1, 0.002);
    EXPECT_NEAR(results.values[1] / std::exp(-4.0), 1, 0.002);
    EXPECT_EQ(results.values[3], 0);
}

TEST(Solver, AStiffPoolDrivesExactJumps) {
    const std::string text = fast_pool + "states X\ninit X = 3\nlet source = 0.1\nflow f: X -> out at W";
    const double p = std::exp(-1.0);
    EXPECT_TRUE(
        has_moments(Experiment(text, {"X"}, {10}).columns(Kind::exact, sample_size(1600))[0], 3 * p, 3 * p * (1 - p)));
}

TEST(Solver, AStiffRunDependsNeitherOnItsNeighboursNorOnPauses) {
    const Experiment experiment(
        fast_pool + "states I\ninit I = 1\nlet source = I\nflow f: new -> I total W * (1 - I / 9)", {"I"}, {1, 2, 3},
        {"k"});
    const std::vector<double> rates{1, 1e7, 50, 1e6};
    const std::vector<std::uint64_t> indices{0, 1, 2, 3};
    const auto engine = make_engine(Kind::ode, experiment.flat, experiment.output_points);
    Ensemble ensemble(*engine, {1, indices, rates});
    for (const double time : {0.001, 0.3, 1.0, 2.5, 3.0}) ensemble.advance_to(time);
    for (std::size_t run = 0; run < rates.size(); ++run)
        EXPECT_EQ(bits_of(ensemble.trajectory(run)), bits_of(experiment.run(Kind::ode, 1, {rates[run]}).values));
}

TEST(Solver, FindsAConditionHoweverBrieflyItHolds) {
    const std::string model = R"(
states R
pool E, F
flow a: new -> E total 1
flow b: new -> F total if(abs(E - 333) < 0.05, 10, 0)
when {}:
    add 1 to R
)";
    for (const char* condition : {"abs(E - 700) < 0.001", "E * (1000 - E) > 249999.999", "floor(E) == 617",
                                  "abs(t - 41.37) < 0.001", "(E - 3) ^ 2 < 1e-8"}) {
        SCOPED_TRACE(condition);
        for (const Kind kind : {Kind::exact, Kind::ode})
            expect_relative({fmt::format(fmt::runtime(model), condition), {"R", "F"}, {1000}}, {1, 1}, kind);
    }
    expect_relative({fmt::format(fmt::runtime(model), "E * (1000 - E) > 250000.001"), {"R"}, {1000}}, {0});
}

TEST(Engines, RoundingErrorIsNeitherNegativeNorAnEpidemic) {
    const std::string text = R"(
states S, I, R
param p = 0.9
init S = 100
init I = 100 * (1 - 0.7 - 0.3)
init R = 100 * (1 - p - 0.1)
flow infection: S -> I at I
flow leaving: S -> out at 1 - 0.9 - 0.1
on 1:
    add 1 - p - 0.1 to R
)";
    for (const Kind kind : all_kinds)
        EXPECT_THAT(Experiment(text, {"S", "I", "R"}, {5}, {"p"}).run(kind, 1, {0.9}).values, ElementsAre(100, 0, 0));
}

}  // namespace isard::engine
