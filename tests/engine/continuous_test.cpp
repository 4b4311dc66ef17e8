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
void expect_survival(double time, double hazard, const std::string& lines) {
    SCOPED_TRACE(lines);
    const std::string common = R"(
start 2001-01-01
states X
init X = 100
)";
    const Experiment experiment(common + lines, {"X"}, {time});
    const double p = std::exp(-hazard);
    expect_solution(experiment, {100 * p});
    EXPECT_TRUE(has_moments(experiment.columns(Kind::exact, sample_size(4000))[0], 100 * p, 100 * p * (1 - p)));
}

}  // namespace

TEST(Continuous, RatesMayFollowTimeInEveryWay) {
    expect_survival(7, 0.7, "flow f: X -> out at 0.1");
    expect_survival(10, 1, "flow f: X -> out at 0.02 * t");
    expect_survival(5, 0.6 - 0.1 * std::cos(5), "flow f: X -> out at 0.1 * (1 + sin(t))");
    expect_survival(1000, 0.5, "flow f: X -> out at if(t > 500 and t < 500.1, 5, 0)");
    expect_survival(400, 0.6, "flow f: X -> out at if(floor(t / 2) == 150, 0.3, 0)");
    expect_survival(400, 0.6, R"(
season wet = 30 Dec .. 2 Jan
flow f: X -> out at 0.1 * wet
)");
    expect_survival(7, 0.8, R"(
series rain = "steps.csv"
flow f: X -> out at 0.2 * rain
)");
    expect_survival(4, 2 * -std::expm1(-2.0), R"(
pool En
init En = 1
flow d: En -> out at 0.5
flow f: X -> out at En
)");
    expect_survival(11, 0.7, R"(
var k = 0
every 3:
    set k = 1 - k
flow f: X -> out at 0.2 * lag(k, 1.5)
)");
    expect_survival(6, 0.8, R"(
var k = 0
when t > 2:
    set k = 1
flow f: X -> out at 0.2 * k
)");
    expect_survival(4, -2 * std::log(0.75), R"(
every 2:
    move X -> out share 0.25
)");
}

TEST(Exact, BirthsAndDeathsHaveKendallsMoments) {
    const double growth = std::exp(-0.1 * 5);
    const std::string deaths = R"(
states X
init X = 20
flow loss: X -> out at 1.1
)";
    const std::string as_flow = "flow gain: new -> X total X";
    const std::string as_births = R"(
births at 2:
    X -> X share 0.5
)";
    for (const std::string& births : {as_flow, as_births}) {
        const Experiment experiment(deaths + births, {"X"}, {5});
        EXPECT_TRUE(has_moments(experiment.columns(Kind::exact, sample_size(40'000))[0], 20 * growth,
                                20 * 2.1 / 0.1 * growth * (1 - growth)));
    }
}

TEST(Exact, ALagOfACountRepeatsEachJump) {
    const std::string text = R"(
states A, B
flow a: new -> A total 2
flow b: new -> B total lag(A, 1.5)
)";
    // Arrivals at rate 2, and a second process at the rate that the first had reached 1.5 before.
    const auto columns = Experiment(text, {"B", "a - lag(a, 1.5)"}, {4}).columns(Kind::exact, sample_size(40'000));
    EXPECT_TRUE(has_moments(columns[0], 2.5 * 2.5, 2.5 * 2.5 + 2 * std::pow(2.5, 3) / 3));
    EXPECT_TRUE(has_moments(columns[1], 3, 3));
}

TEST(Exact, AConditionFiresAtTheVeryJump) {
    const std::string text = R"(
states A
var first = 0
flow a: new -> A total 2
when A >= 3:
    set first = t
)";
    const auto columns = Experiment(text, {"first"}, {30}).columns(Kind::exact, sample_size(40'000));
    EXPECT_TRUE(has_moments(columns[0], 1.5, 0.75));
}

TEST(Exact, TheOutputTimesDoNotChangeARun) {
    const std::string text = R"(
states S, I
init S = 50
init I = 5
flow a: S -> I at I / N
flow b: I -> S at 0.5
)";
    EXPECT_EQ(Experiment(text, {"I"}, {9}).columns(Kind::exact, 100).back(),
              Experiment(text, {"I"}, {0.5, 3, 8.9, 9}).columns(Kind::exact, 100).back());
}

TEST(Ode, DenseOutputFollowsTheLogisticCurve) {
    const std::string text = R"(
states S, I
init S = 999
init I = 1
flow a: S -> I at 0.5 * I / N
)";
    std::vector<double> times;
    std::vector<double> exact(300);
    for (int i = 0; i < 300; ++i) exact[i] = 1000 / (1 + 999 * std::exp(-0.5 * times.emplace_back(i / 10.0)));
    expect_solution({text, {"I"}, times}, exact);
}

TEST(Ode, ALagIsATrueDelay) {
    const std::string text = R"(
states X
init X = 1000
flow loss: X -> out total lag(X, 1) / 4
)";
    // x' = -x(t - 1) / 4 by the method of steps: the sum of (-1/4)^k (t - k + 1)^k / k!.
    const auto solution = [](double t) {
        double sum = 0;
        for (int k = 0; k <= t + 1; ++k) sum += std::pow(-0.25 * (t - k + 1), k) / std::tgamma(k + 1);
        return 1000 * sum;
    };
    expect_solution({text, {"X", "lag(lag(X, 0.5), 0.25)"}, {0.5, 3, 9.3}},
                    {solution(0.5), 1000, solution(3), solution(2.25), solution(9.3), solution(8.55)});
}

TEST(Ode, FindsWhereAConditionTurnsTrue) {
    const std::string text = R"(
states X
init X = 1
var last = 0
flow g: new -> X total X
when X > 2:
    set X = 1
    set last = t
)";
    const Experiment experiment(text, {"last", "X"}, {3});
    expect_solution(experiment, {4 * std::numbers::ln2, std::exp(3 - 4 * std::numbers::ln2)});
}

TEST(Ode, WarnsWhereACompartmentTrulyGoesNegative) {
    const std::string text = R"(
states X
init X = 1
flow loss: X -> out total 2 * lag(X, 1)
)";
    const Results results = Experiment(text, {"X"}, {1, 3}).run(Kind::ode, 1);
    EXPECT_NEAR(results.values[0], -1, 1e-6);
    EXPECT_TRUE(results.failures.empty());
    ASSERT_EQ(results.warnings.size(), 1U);
    EXPECT_EQ(results.warnings[0].problem, "X has gone negative");
}

TEST(Ode, ForgivesARateThatIsNegativeOnlyByRounding) {
    const std::string text = R"(
states X
init X = 1
flow g: new -> X total 3 * X * (1 - X / 100)
)";
    expect_solution({text, {"X"}, {500}}, {100});
}

TEST(Continuous, AWindowOnTheStateIsNotSteppedOver) {
    const std::string text = R"(
states I, R
pool E, F
flow a: new -> E total 1
flow b: new -> F total if(E > 300 and E <= 400, 1, 0)
when E >= 700 and E <= 701:
    add 1 to R
)";
    const Experiment experiment(text, {"F", "R"}, {1000});
    for (const Kind kind : {Kind::exact, Kind::ode}) {
        const auto found = experiment.columns(kind, 1);
        EXPECT_NEAR(found[0][0], 100, 1e-3);
        EXPECT_EQ(found[1][0], 1);
    }
}

TEST(Ode, AConditionThatNeverRestsFailsItsRun) {
    const std::string text = R"(
states I, R
flow a: new -> I total 20
when I > 0:
    move I -> R
)";
    const Experiment experiment(text, {"R"}, {1});
    if (sample_size(16) == 1) GTEST_SKIP() << "it takes minutes under sanitizers";
    EXPECT_THAT(experiment.run(Kind::ode, 1).failures.at(0).problem, HasSubstr("turns true again"));
}

}  // namespace isard::engine
