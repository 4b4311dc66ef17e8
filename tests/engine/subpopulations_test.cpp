// The exact engine on models of many subpopulations. All herds and movements here are synthetic.
#include <fmt/format.h>

#include <cmath>
#include <limits>
#include <tuple>

#include "engine/continuous/continuous_engine.hpp"
#include "tests/engine/ensembles.hpp"

namespace isard::engine {
namespace {

const std::string herd_strata = "strata herd = h1 .. h32\n";

/// It has every kind of stop. Its events and its switch come at times that differ between runs.
const std::string trading_herds = herd_strata + R"(
start 2000-01-01
states S, I, R
infected I
season wet = 2 Jan .. 3 Jan
series rain = "steps.csv"
param arrival = 1.3
var alarm = 0
init S = 4
init I[h1] = 3
movements trade: "movements.csv"
flow infection: S -> I at (1 + wet) * I[herd] / N[herd]
flow recovery: I -> R at 0.3 + if(t > arrival / 2, 0.3, 0) + 0.02 * infection[herd]
flow cull: I -> out total 0.3 * alarm
flow death: R -> out at 0.5 * rain
births at 0.03:
    S, R -> S
    I -> I share 0.5
on arrival:
    add 1 to I
    set alarm = 1
every 1.5:
    move R -> S share 0.25
)";

Experiment trade(const std::vector<std::string>& free = {}) {
    std::string rows = "time,from,to,count\n";
    for (int row = 0; row < 90; ++row) {
        const auto herd = [](int number) { return fmt::format("h{}", number % 32 + 1); };
        rows += fmt::format("{},{},{},{}\n", 0.25 * std::floor(row / 6.0), row % 7 == 6 ? "new" : herd(row * row),
                            row % 7 == 3 ? "out" : herd(row * row + 1 + row % 5), 1 + row % 3);
    }
    return {trading_herds, {"I", "R", "I[h2]", "recovery", "lag(S, arrival)"}, {1, 2.5, 4}, free, rows};
}

Simulations varied_trade(std::size_t size) {
    std::vector<double> arrivals(size);
    for (std::size_t run = 0; run < size; ++run) arrivals[run] = 0.25 + 0.125 * static_cast<double>(run % 23);
    return {trade({"arrival"}), Kind::exact, size, arrivals};
}

bool takes_the_path(const Experiment& experiment, Kind kind = Kind::exact) {
    return make_engine(kind, experiment.flat, experiment.output_points)->oldest_streams() == 2;
}

std::vector<double> values_of_all(const Ensemble& ensemble) {
    std::vector<double> values;
    for (std::size_t slot = 0; slot < ensemble.size(); ++slot)
        std::ranges::copy(ensemble.trajectory(slot), std::back_inserter(values));
    return values;
}

auto run_time_and_problem(const std::vector<RunError>& errors) {
    std::vector<std::tuple<std::size_t, double, std::string>> found;
    found.reserve(errors.size());
    for (const RunError& error : errors) found.emplace_back(error.run, error.time, error.problem);
    return found;
}

}  // namespace

TEST(Subpopulations, OnlyManyIndependentOnesTakeThePath) {
    const std::string common = "states S, I\ninit S = 5\ninit I = 1\nflow infection: S -> I at I[herd]\n";
    const auto with = [&](const std::string& line) { return Experiment(herd_strata + common + line, {"I"}, {1}); };
    EXPECT_TRUE(takes_the_path(with("")));
    EXPECT_TRUE(takes_the_path(with("flow back: I -> S at if(t > 0.5, 1, 0)")));
    EXPECT_TRUE(takes_the_path(with("every 0.5:\n    move I -> S share I / N")));
    EXPECT_TRUE(takes_the_path({herd_strata + common, {"lag(I, 0.5)", "infection"}, {1}}));
    EXPECT_FALSE(takes_the_path(with(""), Kind::binomial));
    EXPECT_FALSE(takes_the_path({"strata herd = h1 .. h31\n" + common, {"I"}, {1}}));
    for (const char* line :
         {"flow back: I -> S at I / N", "flow back: I -> S at S[h1]", "flow back: I -> S at infection",
          "flow stray: I -> [h1] at 1", "births into [h1] at 1:\n    S -> S", "flow back: I -> S at t",
          "series r = \"steps.csv\" linear\nflow back: I -> S at r", "flow back: I -> S at if(t > S[herd], 1, 0)",
          "flow back: I -> S at lag(I[herd], 1)", "pool En\nflow shedding: new -> En total 1",
          "when I > 40:\n    move I -> S share 1", "on 1:\n    move I -> S count lag(I, 1)"})
        EXPECT_FALSE(takes_the_path(with(line))) << line;
}

// Each animal is alive at time 2 with the same probability, wherever it is moved, and arrivals are Poisson.
TEST(Subpopulations, DeathsAndArrivalsHaveTheirExactMoments) {
    Experiment experiment(herd_strata + R"(
states A, B
init A = 3
movements trade: "movements.csv"
flow death: A -> out at if(t < 0.7, 0.2, 0.6)
flow arrival: new -> B total 0.5
)",
                          {"A", "A[h3]", "B", "arrival"}, {2}, {},
                          "time,from,to,count\n0.5,h1,h2,99\n0.5,h2,h3,99\n1.5,h4,h3,99\n");
    experiment.output_points[3].since = 0.5;
    ASSERT_TRUE(takes_the_path(experiment));
    const auto columns = experiment.columns(Kind::exact, sample_size(8000));
    const double alive = std::exp(-0.2 * 0.7 - 0.6 * 1.3);
    EXPECT_TRUE(has_moments(columns[0], 96 * alive, 96 * alive * (1 - alive)));
    EXPECT_TRUE(has_moments(columns[1], 12 * alive, 12 * alive * (1 - alive)));
    EXPECT_TRUE(has_moments(columns[2], 32, 32));
    EXPECT_TRUE(has_moments(columns[3], 24, 24));
}

// The larger count is picked in another way.
TEST(Subpopulations, AMovementIsHypergeometric) {
    const Experiment experiment(herd_strata + R"(
states A, B, C
init A = 300
init B = 500
init C = 200
movements trade: "movements.csv"
flow death: C -> out at if(t > 5, 1, 0)
)",
                                {"B[h2] - 500", "B[h4] - 500", "B", "N[h2]", "N[h3]"}, {2}, {},
                                "time,from,to,count\n1,h1,h2,41\n1,h3,h4,600\n");
    ASSERT_TRUE(takes_the_path(experiment));
    const auto columns = experiment.columns(Kind::exact, sample_size(4000));
    EXPECT_TRUE(has_moments(columns[0], 20.5, 41 * 0.25 * 959 / 999));
    EXPECT_TRUE(has_moments(columns[1], 300, 600 * 0.25 * 400 / 999));
    EXPECT_TRUE(has_moments(columns[2], 16'000, 0));
    EXPECT_TRUE(has_moments(columns[3], 1041, 0));
    EXPECT_TRUE(has_moments(columns[4], 400, 0));
}

TEST(Subpopulations, MeansAndVariancesAreThoseOfTheGeneralPath) {
    const Experiment experiment = trade();
    const Simulations simulations(experiment, Kind::exact, sample_size(4000));
    ASSERT_EQ(simulations.engine->oldest_streams(), 2);
    const Results found = simulations.whole();
    const Results general = make_exact_engine(experiment.flat, experiment.output_points)->run({4, simulations.indices});
    const std::size_t points = experiment.output_points.size();
    for (std::size_t point = 0; point < points; ++point) {
        double sum = 0;
        std::vector<double> differences;
        for (std::size_t i = point; i < found.values.size(); i += points) {
            sum += found.values[i] + general.values[i];
            differences.push_back(found.values[i] - general.values[i]);
        }
        EXPECT_TRUE(has_mean(differences, 0)) << point;
        const double mean = sum / 2 / static_cast<double>(differences.size());
        for (std::size_t run = 0, i = point; run < differences.size(); ++run, i += points)
            differences[run] = std::pow(found.values[i] - mean, 2) - std::pow(general.values[i] - mean, 2);
        EXPECT_TRUE(has_mean(differences, 0)) << point << " (for the variance)";
    }
}

TEST(Subpopulations, TargetsAndNeighboursChangeNoBit) {
    const Simulations simulations = varied_trade(70);
    ASSERT_EQ(simulations.engine->oldest_streams(), 2);
    const Results whole = simulations.whole();
    ASSERT_TRUE(whole.failures.empty());
    ASSERT_EQ(whole.shortfalls.size(), 70U);
    on_every_target([&] { EXPECT_EQ(bits_of(simulations.whole().values), bits_of(whole.values)); });
    const std::size_t points = simulations.engine->output_points().size();
    for (const std::size_t run : {0, 13, 63, 69}) {
        const Results alone =
            simulations.engine->run({3, {&simulations.indices[run], 1}, {&simulations.parameters[run], 1}});
        EXPECT_EQ(bits_of(alone.values), bits_of(std::span(whole.values).subspan(run * points, points)));
        EXPECT_EQ(alone.shortfalls.at(0).place.line, whole.shortfalls[run].place.line);
        EXPECT_EQ(alone.shortfalls.at(0).count, whole.shortfalls[run].count);
    }
}

TEST(Subpopulations, PausesAndOtherOutputsChangeNoBit) {
    const Simulations simulations = varied_trade(70);
    const Results whole = simulations.whole();
    Ensemble ensemble = simulations.ensemble();
    for (const double time : {0.0, 0.1, 0.25, 1.0, 1.0, 1.4, 1.5, 2.6, 4.0}) ensemble.advance_to(time);
    EXPECT_EQ(bits_of(values_of_all(ensemble)), bits_of(whole.values));

    Experiment last = trade({"arrival"});
    last.flat.outputs.resize(1);
    last.output_points = {{4, 0}};
    const std::vector<double> values = Simulations(last, Kind::exact, 70, simulations.parameters).whole().values;
    for (std::size_t run = 0; run < values.size(); ++run) EXPECT_EQ(values[run], whole.values[15 * run + 10]);
}

// With under one arrival expected, clocks that copies shared would decide much of the count.
TEST(Subpopulations, CopiesOfOneRunHaveThePoissonFuture) {
    const Experiment experiment(herd_strata + "states A\nflow a: new -> A total 0.02", {"A"}, {2, 3});
    ASSERT_TRUE(takes_the_path(experiment));
    const Simulations simulations(experiment, Kind::exact, sample_size(4000));
    Ensemble ensemble = simulations.ensemble();
    ensemble.advance_to(2);
    ensemble.reorder(Slots(ensemble.size(), 0));
    ensemble.advance_to(3);
    std::vector<double> arrivals(ensemble.size());
    for (std::size_t slot = 0; slot < arrivals.size(); ++slot)
        arrivals[slot] = ensemble.value(slot, 1) - ensemble.value(slot, 0);
    EXPECT_TRUE(has_moments(arrivals, 0.64, 0.64));
}

TEST(Subpopulations, ALineOfAncestorsRunsAgainAloneFromItsStreams) {
    const Simulations many = varied_trade(70);
    Slots ancestors(70);
    for (std::size_t slot = 0; slot < ancestors.size(); ++slot) ancestors[slot] = slot * slot % 67;
    Ensemble ensemble = many.ensemble();
    ensemble.advance_to(1.6);
    ensemble.reorder(ancestors);
    ensemble.reseed(11, many.indices);
    ensemble.advance_to(4);
    EXPECT_NE(ensemble.trajectory(1), ensemble.trajectory(66)) << "copies must part";
    for (const std::size_t slot : {1, 8, 30, 66, 69}) {
        Ensemble alone(*many.engine, {3, {&many.indices[ancestors[slot]], 1}, {&many.parameters[ancestors[slot]], 1}});
        alone.advance_to(1.6);
        alone.reseed(11, {&many.indices[slot], 1});
        alone.advance_to(4);
        EXPECT_EQ(alone.trajectory(0), ensemble.trajectory(slot));
    }
}

// The first arrival in any herd fails the run, so the time of failure is exponential.
TEST(Subpopulations, ARunFailsAtTheEarliestFaultInAnyHerd) {
    const Experiment experiment(herd_strata + R"(
states A
movements trade: "movements.csv"
flow arrival: new -> A total 0.125
flow fault: A -> out at -1
)",
                                {"A"}, {9}, {}, "time,from,to,count\n0.2,h1,h2,1\n8,h7,h8,99\n");
    ASSERT_TRUE(takes_the_path(experiment));
    const Simulations simulations(experiment, Kind::exact, sample_size(1024));
    const Results whole = simulations.whole();
    ASSERT_EQ(whole.failures.size(), simulations.indices.size());
    EXPECT_NE(whole.failures[0].problem.find("'fault'"), std::string::npos);
    EXPECT_TRUE(std::isnan(whole.values[0]));
    std::vector<double> times(whole.failures.size());
    std::ranges::transform(whole.failures, times.begin(), &RunError::time);
    EXPECT_TRUE(has_mean(times, 0.25));
    EXPECT_EQ(std::ssize(whole.shortfalls), std::ranges::count_if(times, [](double time) { return time >= 0.2; }));

    Ensemble ensemble = simulations.ensemble();
    ensemble.advance_to(0.1);
    EXPECT_EQ(std::ssize(ensemble.failures()), std::ranges::count_if(times, [](double time) { return time <= 0.1; }));
    ensemble.advance_to(9);
    EXPECT_EQ(run_time_and_problem(ensemble.failures()), run_time_and_problem(whole.failures));
}

TEST(Subpopulations, ARunStopsEarlyAndTheOthersGoOn) {
    const Simulations simulations = varied_trade(3);
    std::vector<double> expected = simulations.whole().values;
    const Results results =
        simulations.engine->run({3, simulations.indices, simulations.parameters,
                                 [](std::size_t run, std::span<const double>) { return run == 1; }});
    EXPECT_EQ(results.stopped_early, Slots{1});
    std::ranges::fill(std::span(expected).subspan(20, 10), std::numeric_limits<double>::quiet_NaN());
    EXPECT_EQ(bits_of(results.values), bits_of(expected));
}

TEST(Subpopulations, AnEnsembleGrowsAndShrinks) {
    const Simulations few = varied_trade(5);
    const Simulations many = varied_trade(140);
    Slots grown(140);
    for (std::size_t slot = 0; slot < grown.size(); ++slot) grown[slot] = slot * slot % 5;
    const Slots kept = {139, 2, 70};
    Ensemble ensemble = few.ensemble();
    ensemble.advance_to(1.1);
    ensemble.resample(grown);
    ensemble.reseed(11, many.indices);
    ensemble.advance_to(2.6);
    ensemble.resample(kept);
    ensemble.reseed(12, std::span(many.indices).first(3));
    ensemble.advance_to(4);
    for (std::size_t slot = 0; slot < kept.size(); ++slot) {
        const std::size_t first = grown[kept[slot]];
        Ensemble alone(*few.engine, {3, {&few.indices[first], 1}, {&few.parameters[first], 1}});
        alone.advance_to(1.1);
        alone.reseed(11, {&many.indices[kept[slot]], 1});
        alone.advance_to(2.6);
        alone.reseed(12, {&many.indices[slot], 1});
        alone.advance_to(4);
        EXPECT_EQ(alone.trajectory(0), ensemble.trajectory(slot));
    }
}

}  // namespace isard::engine
