// The exact engine where rates are constant between jumps, so that it needs no solver.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "tests/engine/ensembles.hpp"

namespace isard::engine {
namespace {

/// It has each thing for which the jumps take a short cut: long sums, flows that share a source, empty compartments,
/// rates that are 0 for a time, lags that a season switches off, and lags of a tally, a variable and another lag.
std::string herd_in_pens(int pens) {
    return fmt::format("start 2000-01-01\nstrata pen = p1 .. p{}\ninit S = {}\n", pens, 80 / pens) + R"(
states S, I, R
infected I
season calving = 4 Jan .. 7 Jan
series rain = "steps.csv"
param beta = 1
param delay = 1
var noise = 1
var alarms = 0
let crowding = 1 / (1 + exp((80 - N) / 20))
let cases = lag(infection, 0.5) - lag(infection, 3)
flow infection: S -> I at noise * beta * (1 + rain) * I / N
flow recovery: I -> R at 0.4 + if(t > 5, 0.2, 0)
flow death: * -> out at 0.3 * crowding
flow waning: R -> S at 0.5 * lag(lag(I, delay) + alarms, 0.7) / N
flow cull: I -> out total 0.02 * lag(alarms, 1)
flow arriving: new -> S total 0.1 * N[pen]
births at calving * (1 - lag(crowding, 2)):
    S, I -> S
    R -> R share cases / (cases + 5)
    R -> I share 0.5 / (cases + 5)
on 1.5:
    add 2 to I[p1]
every 2:
    set noise ~ gamma(4, 4)
    move R -> S share 0.25
when lag(I, delay) > 10:
    set alarms = alarms + 1
)";
}

/// It changes no rate, but makes the engine use the solver.
const std::string idle_pool = "pool En\ninit En = 1\nflow decay: En -> out at 0.001\n";

Experiment herd_experiment(const std::string& text) {
    return {text, {"N", "infection", "lag(R, 2)", "cases", "alarms"}, {1, 3.5, 6, 10}, {"beta", "delay"}};
}

/// Some runs have no epidemic, and some have a lag of 0.
std::vector<double> herd_parameters(std::size_t runs) {
    std::vector<double> parameters;
    for (std::size_t run = 0; run < runs; ++run)
        parameters.insert(parameters.end(), {static_cast<double>((run + 1) % 3), static_cast<double>(run % 4) * 0.6});
    return parameters;
}

}  // namespace

// The solver shares neither the formulas, the history nor the search. It draws the same random numbers.
TEST(Jumps, MakeTheSameEventsAsTheSolver) {
    // The search for a source has other steps above 40 sources, and above 160.
    for (const auto& [pens, runs] : {std::pair(2, sample_size(64)), {10, sample_size(32)}, {40, sample_size(32)}}) {
        const std::string text = herd_in_pens(pens);
        const Results jumps = herd_experiment(text).run(Kind::exact, runs, herd_parameters(runs));
        const Results solved = herd_experiment(text + idle_pool).run(Kind::exact, runs, herd_parameters(runs));
        EXPECT_TRUE(jumps.failures.empty());
        EXPECT_EQ(jumps.values, solved.values) << pens << " pens";
    }
}

TEST(Jumps, FewSourcesMakeTheSolversEventsOnEveryTarget) {
    const std::string text = R"(
states S, E, I, R
init S = 30
init I = 2
flow infection: S -> E at 2 * I / N
flow onset: E -> I at 1
flow recovery: I -> R at 0.5
flow death: R -> out at 0.1 * (infection - lag(infection, 1))
)";
    const auto values_of = [](const std::string& lines) {
        return Experiment(lines, {"N", "I", "infection"}, {2, 8}).columns(Kind::exact, 20);
    };
    const auto solved = values_of(text + idle_pool);
    on_every_target([&] { EXPECT_EQ(values_of(text), solved); });
}

// The runs are long enough to be moved between lanes.
TEST(Jumps, NoBitDependsOnTheTargetTheNeighboursOrPauses) {
    constexpr std::size_t size = 70;
    const Simulations simulations(herd_experiment(herd_in_pens(10)), Kind::exact, size, herd_parameters(size));
    const std::vector<double> whole = simulations.whole().values;
    on_every_target([&] { EXPECT_TRUE(bits_of(simulations.whole().values) == bits_of(whole)); });
    Ensemble ensemble = simulations.ensemble();
    for (const double time : {0.2, 3.0, 3.5, 4.4, 9.0, 10.0}) ensemble.advance_to(time);
    const std::size_t points = whole.size() / size;
    for (std::size_t run = 0; run < size; ++run) {
        const std::vector<std::uint64_t> expected = bits_of(std::span(whole).subspan(run * points, points));
        EXPECT_EQ(bits_of(ensemble.trajectory(run)), expected) << run;
        if (run % (160 / sample_size(160)) != 0) continue;
        const Batch alone{3, {&simulations.indices[run], 1}, std::span(simulations.parameters).subspan(2 * run, 2)};
        EXPECT_EQ(bits_of(simulations.engine->run(alone).values), expected) << run;
    }
}

TEST(Jumps, ACopyGoesOnFromItsAncestorsPast) {
    constexpr std::size_t size = 70;
    const Simulations many(herd_experiment(herd_in_pens(2)), Kind::exact, size, herd_parameters(size));
    Slots ancestors(size);
    for (std::size_t slot = 0; slot < size; ++slot) ancestors[slot] = slot * slot % 67;
    Ensemble ensemble = many.ensemble();
    ensemble.advance_to(4.4);
    ensemble.reorder(ancestors);
    ensemble.reseed(4, many.indices);
    ensemble.advance_to(10);
    for (std::size_t slot = 0; slot < size; slot += 320 / sample_size(160)) {
        const std::size_t first = ancestors[slot];
        Ensemble alone(*many.engine, {3, {&many.indices[first], 1}, std::span(many.parameters).subspan(2 * first, 2)});
        alone.advance_to(4.4);
        alone.reseed(4, {&many.indices[slot], 1});
        alone.advance_to(10);
        EXPECT_EQ(alone.trajectory(0), ensemble.trajectory(slot)) << slot;
    }
}

// Only a part of the past is kept for such lags, and runs wait for others that are in the same season.
TEST(Jumps, LagsThatOnlySeasonsReadMakeTheSolversEventsAlsoWithPauses) {
    const std::string text = R"(
start 2000-01-01
states S, I
infected I
season spring = 10 Apr .. 30 Apr
season autumn = 1 Oct .. 20 Oct
param beta = 1
param delay = 1
var stock = 0
init S = 20
init I = 2
flow arriving: new -> S total 0.3 + spring * lag(N, 200 * delay) / 20
flow infection: S -> I at 0.03 * beta * I / N
flow death: * -> out at 0.02
flow cull: S -> out at autumn * (lag(infection, 30) - lag(infection, 400) + lag(N, 5) + lag(stock, 100)) / 2000
every 150:
    set stock = lag(I, 40)
)";
    const auto experiment = [](const std::string& lines) {
        return Experiment(lines, {"N", "infection", "stock"}, {110, 500, 900}, {"beta", "delay"});
    };
    constexpr std::size_t size = 140;
    const Simulations simulations(experiment(text), Kind::exact, size, herd_parameters(size));
    const Results whole = simulations.whole();
    EXPECT_TRUE(whole.failures.empty());
    const std::size_t few = sample_size(64);
    const std::vector<double> solved =
        Simulations(experiment(text + idle_pool), Kind::exact, few, herd_parameters(few)).whole().values;
    EXPECT_TRUE(std::ranges::equal(solved, std::span(whole.values).first(solved.size())));
    Ensemble ensemble = simulations.ensemble();
    for (const double time : {50.0, 100.0, 271.0, 280.0, 400.0, 900.0}) ensemble.advance_to(time);
    const std::size_t points = whole.values.size() / size;
    for (std::size_t run = 0; run < size; ++run)
        EXPECT_EQ(bits_of(ensemble.trajectory(run)), bits_of(std::span(whole.values).subspan(run * points, points)));
}

TEST(Jumps, ALagThatASeasonSwitchesOnHasItsExactMoments) {
    const std::string text = R"(
start 2000-01-01
states A, B
season wet = 5 Jan .. 6 Jan
flow a: new -> A total 3
flow b: new -> B total wet * lag(A, 1.5)
)";
    // The season lasts from 4 to 6. So B is Poisson, and its mean is the integral of A from 2.5 to 4.5.
    const double mean = 3 * 3.5 * 2;
    const double variance_of_integral = 3 * (2.5 * 2 * 2 + std::pow(2, 3) / 3);
    const auto columns = Experiment(text, {"B"}, {7}).columns(Kind::exact, sample_size(16'000));
    EXPECT_TRUE(has_moments(columns[0], mean, mean + variance_of_integral));
}

TEST(Jumps, ARateThatALagMakesNegativeFailsTheRunAtThatTime) {
    const std::string text = R"(
states A, B
init B = 1
on 1:
    add 1 to A
flow b: B -> out at -lag(A, 2.5)
)";
    const Results results = Experiment(text, {"B"}, {5}).run(Kind::exact, 1);
    ASSERT_EQ(results.failures.size(), 1U);
    EXPECT_EQ(results.failures[0].time, 3.5);
    EXPECT_THAT(results.failures[0].problem, HasSubstr("is -1"));
}

}  // namespace isard::engine
