#include <cmath>
#include <numbers>

#include "tests/engine/running.hpp"

namespace isard::engine {
namespace {

/// The solver keeps each step's error to 1e-7, and a run has some hundreds of steps.
MATCHER(IsSolvedAs, "") {
    return std::abs(std::get<0>(arg) - std::get<1>(arg)) <= 3e-5 * std::abs(std::get<1>(arg)) + 1e-8;
}

void expect_solution(const Experiment& experiment, const std::vector<double>& exact) {
    EXPECT_THAT(experiment.run(Kind::ode, 1).values, testing::Pointwise(IsSolvedAs(), exact));
}

/// Each of 100 animals leaves by itself, so those left are binomial, and the ODE gives their mean.
void expect_survival(const std::string& lines, double time, double hazard) {
    SCOPED_TRACE(lines);
    const Experiment experiment("start 2001-01-01\nstates X\ninit X = 100\n" + lines, {"X"}, {time});
    const double p = std::exp(-hazard);
    expect_solution(experiment, {100 * p});
    EXPECT_TRUE(has_moments(experiment.columns(Kind::exact, sample_size(4000))[0], 100 * p, 100 * p * (1 - p)));
}

}  // namespace

TEST(Continuous, RatesMayFollowTimeInEveryWay) {
    expect_survival("flow f: X -> out at 0.1", 7, 0.7);
    expect_survival("flow f: X -> out at 0.02 * t", 10, 1);
    expect_survival("flow f: X -> out at 0.1 * (1 + sin(t))", 5, 0.6 - 0.1 * std::cos(5));
    expect_survival("flow f: X -> out at if(t > 500 and t < 500.1, 5, 0)", 1000, 0.5);
    expect_survival("flow f: X -> out at if(floor(t / 2) == 150, 0.3, 0)", 400, 0.6);
    expect_survival("season wet = 30 Dec .. 2 Jan\nflow f: X -> out at 0.1 * wet", 400, 0.6);
    expect_survival("series rain = \"steps.csv\"\nflow f: X -> out at 0.2 * rain", 7, 0.8);
    expect_survival("pool En\ninit En = 1\nflow d: En -> out at 0.5\nflow f: X -> out at En", 4, 2 * -std::expm1(-2.0));
    expect_survival("var k = 0\nevery 3:\n    set k = 1 - k\nflow f: X -> out at 0.2 * lag(k, 1.5)", 11, 0.7);
    expect_survival("var k = 0\nwhen t > 2:\n    set k = 1\nflow f: X -> out at 0.2 * k", 6, 0.8);
    expect_survival("every 2:\n    move X -> out share 0.25", 4, -2 * std::log(0.75));
}

TEST(Exact, BirthsAndDeathsHaveKendallsMoments) {
    const double growth = std::exp(-0.1 * 5);
    for (const char* births : {"flow gain: new -> X total X", "births at 2:\n    X -> X share 0.5"}) {
        const Experiment experiment(std::string("states X\ninit X = 20\nflow loss: X -> out at 1.1\n") + births, {"X"},
                                    {5});
        EXPECT_TRUE(has_moments(experiment.columns(Kind::exact, sample_size(40'000))[0], 20 * growth,
                                20 * 2.1 / 0.1 * growth * (1 - growth)));
    }
}

TEST(Exact, ALagOfACountEchoesEachJump) {
    // Arrivals at rate 2, and a second process at the rate that the first had reached 1.5 before.
    const auto columns = Experiment("states A, B\nflow a: new -> A total 2\nflow b: new -> B total lag(A, 1.5)",
                                    {"B", "a - lag(a, 1.5)"}, {4})
                             .columns(Kind::exact, sample_size(40'000));
    EXPECT_TRUE(has_moments(columns[0], 2.5 * 2.5, 2.5 * 2.5 + 2 * std::pow(2.5, 3) / 3));
    EXPECT_TRUE(has_moments(columns[1], 3, 3));
}

TEST(Exact, AConditionFiresAtTheVeryJump) {
    const auto columns =
        Experiment("states A\nvar first = 0\nflow a: new -> A total 2\nwhen A >= 3:\n    set first = t", {"first"},
                   {30})
            .columns(Kind::exact, sample_size(40'000));
    EXPECT_TRUE(has_moments(columns[0], 1.5, 0.75));
}

TEST(Exact, TheProbesDoNotChangeARun) {
    const std::string text = "states S, I\ninit S = 50\ninit I = 5\nflow a: S -> I at I / N\nflow b: I -> S at 0.5";
    EXPECT_EQ(Experiment(text, {"I"}, {9}).columns(Kind::exact, 100).back(),
              Experiment(text, {"I"}, {0.5, 3, 8.9, 9}).columns(Kind::exact, 100).back());
}

TEST(Ode, DenseOutputFollowsTheLogisticCurve) {
    std::vector<double> times;
    std::vector<double> exact(300);
    for (int i = 0; i < 300; ++i) exact[i] = 1000 / (1 + 999 * std::exp(-0.5 * times.emplace_back(i / 10.0)));
    expect_solution({"states S, I\ninit S = 999\ninit I = 1\nflow a: S -> I at 0.5 * I / N", {"I"}, times}, exact);
}

TEST(Ode, ALagIsATrueDelay) {
    // x' = -x(t - 1) / 4 by the method of steps: the sum of (-1/4)^k (t - k + 1)^k / k!.
    const auto solution = [](double t) {
        double sum = 0;
        for (int k = 0; k <= t + 1; ++k) sum += std::pow(-0.25 * (t - k + 1), k) / std::tgamma(k + 1);
        return 1000 * sum;
    };
    expect_solution({"states X\ninit X = 1000\nflow loss: X -> out total lag(X, 1) / 4",
                     {"X", "lag(lag(X, 0.5), 0.25)"},
                     {0.5, 3, 9.3}},
                    {solution(0.5), 1000, solution(3), solution(2.25), solution(9.3), solution(8.55)});
}

TEST(Ode, FindsWhereAConditionTurnsTrue) {
    const Experiment experiment(
        "states X\ninit X = 1\nvar last = 0\nflow g: new -> X total X\nwhen X > 2:\n    set X = 1\n    set last = t",
        {"last", "X"}, {3});
    expect_solution(experiment, {4 * std::numbers::ln2, std::exp(3 - 4 * std::numbers::ln2)});
}

TEST(Ode, WarnsWhereACompartmentTrulyGoesNegative) {
    const Results results =
        Experiment("states X\ninit X = 1\nflow loss: X -> out total 2 * lag(X, 1)", {"X"}, {1, 3}).run(Kind::ode, 1);
    EXPECT_NEAR(results.values[0], -1, 1e-6);
    EXPECT_TRUE(results.failures.empty());
    ASSERT_EQ(results.warnings.size(), 1U);
    EXPECT_EQ(results.warnings[0].problem, "X has gone negative");
}

TEST(Ode, ForgivesARateThatIsNegativeOnlyByRounding) {
    expect_solution({"states X\ninit X = 1\nflow g: new -> X total 3 * X * (1 - X / 100)", {"X"}, {500}}, {100});
}

TEST(Continuous, AWindowOnTheStateIsNotSteppedOver) {
    const Experiment experiment(
        "states I, R\npool E, F\nflow a: new -> E total 1\nflow b: new -> F total if(E > 300 and E <= 400, 1, 0)\n"
        "when E >= 700 and E <= 701:\n    add 1 to R",
        {"F", "R"}, {1000});
    for (const Kind kind : {Kind::exact, Kind::ode}) {
        const auto found = experiment.columns(kind, 1);
        EXPECT_NEAR(found[0][0], 100, 1e-3);
        EXPECT_EQ(found[1][0], 1);
    }
}

TEST(Ode, AConditionThatNeverRestsFailsItsRun) {
    const Experiment experiment("states I, R\nflow a: new -> I total 20\nwhen I > 0:\n    move I -> R", {"R"}, {1});
    if (sample_size(16) == 1) GTEST_SKIP() << "it takes minutes under sanitizers";
    EXPECT_THAT(experiment.run(Kind::ode, 1).failures.at(0).problem, HasSubstr("turns true again"));
}

TEST(Ode, NamesStiffness) {
    const Results results =
        Experiment("states A, B\ninit A = 1\nflow a: A -> B at 1e9\nflow b: B -> A at 1e9", {"A"}, {10})
            .run(Kind::ode, 1);
    ASSERT_EQ(results.failures.size(), 1U);
    EXPECT_THAT(results.failures[0].problem, HasSubstr("too stiff"));
}

}  // namespace isard::engine
