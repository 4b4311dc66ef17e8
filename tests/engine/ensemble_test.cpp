// An ensemble's pauses, and the state that a reorder carries.
#include "engine/ensemble.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <stdexcept>

#include "tests/engine/ensembles.hpp"

namespace isard::engine {
namespace {

std::vector<std::string> described(const std::vector<RunError>& errors) {
    std::vector<std::string> texts;
    texts.reserve(errors.size());
    for (const RunError& error : errors)
        texts.push_back(fmt::format("{} at {}: {}", error.run, error.time, error.problem));
    return texts;
}

/// The ensemble must have reached its end.
testing::AssertionResult has_results(const Ensemble& ensemble, const Results& expected) {
    const std::size_t points = expected.values.size() / ensemble.size();
    for (std::size_t slot = 0; slot < ensemble.size(); ++slot) {
        const auto wanted = std::span(expected.values).subspan(slot * points, points);
        std::vector<double> one_by_one(points);
        for (std::size_t point = 0; point < points; ++point) one_by_one[point] = ensemble.value(slot, point);
        if (bits_of(ensemble.trajectory(slot)) != bits_of(wanted) || bits_of(one_by_one) != bits_of(wanted))
            return testing::AssertionFailure() << "the values differ in slot " << slot;
    }
    if (described(ensemble.failures()) != described(expected.failures))
        return testing::AssertionFailure() << "the failures differ";
    if (described(ensemble.warnings()) != described(expected.warnings))
        return testing::AssertionFailure() << "the warnings differ";
    return testing::AssertionSuccess();
}

/// The exact engine has no solver for a model of counts alone, and so pauses in another way.
const std::string counts_model = R"(
start 2000-01-01
states S, I, R
season wet = 4 Jan .. 9 Jan
series rain = "steps.csv"
param beta = 0.4
param delay = 3
param arrival = 2.5
var alarm = 0
init S = 150
flow infection: S -> I at beta * (1 + wet + rain) * I / N
flow recovery: I -> R at 0.2 + if(t > 5, 0.1, 0)
flow cull: I -> out total 0.3 * alarm
flow waning: R -> S at 0.1 * lag(I, delay) / N
on arrival:
    add 3 to I
every 2:
    move R -> S share 0.25
    move S, R -> out count 5
when I > 20:
    set alarm = alarm + 1
)";

/// Nothing in it is random, so a run's values depend on its parameters alone, whichever slots it passes through.
const std::string certain_model = R"(
start 2000-01-01
states A, B
season wet = 4 Jan .. 9 Jan
param gain = 1
param delay = 1
param period = 1
param end = 1
var alarms = 0
var seen = 0
every period:
    add gain * (1 + wet) to A
    set seen = seen + lag(A, delay)
on delay + 2:
    add 7 to B
when A > 3 * gain + 2:
    set alarms = alarms + 1
when lag(A, delay) > 9:
    add 100 to B
on end:
    add -1 to A
)";

/// On the ODE engine its pool goes negative if the delay is long.
const std::string certain_pools = R"(
pool En
init En = 1
flow shedding: new -> En total 0.02 * gain * (1 + wet)
flow decay: En -> out total 0.3 * lag(En, delay)
)";

Experiment certain_experiment(bool has_pools) {
    std::vector<std::string> formulas = {"A", "B", "alarms", "seen", "lag(A, delay)"};
    if (has_pools) formulas.insert(formulas.end(), {"En", "decay"});
    return {has_pools ? certain_model + certain_pools : certain_model,
            formulas,
            {0, 1, 2.5, 4, 7, 8, 12},
            {"gain", "delay", "period", "end"}};
}

/// The whole runs that the slots should equal, if those runs were at first in the `origins`.
Results results_of_origins(const Simulations& simulations, const Slots& origins) {
    const std::size_t count = simulations.parameters.size() / origins.size();
    std::vector<double> parameters;
    for (const std::size_t origin : origins) {
        const auto own = std::span(simulations.parameters).subspan(origin * count, count);
        parameters.insert(parameters.end(), own.begin(), own.end());
    }
    return simulations.engine->run({3, simulations.indices, parameters});
}

}  // namespace

TEST(Ensemble, PausesChangeNoBitOfAWholeRun) {
    constexpr std::size_t size = 70;
    std::vector<double> parameters;
    for (std::size_t run = 0; run < size; ++run) {
        const auto mixed = [&](std::size_t levels) { return static_cast<double>(run * 7 % levels); };
        // Some rates are negative, which fails the run once it has a case.
        parameters.insert(parameters.end(), {mixed(11) / 10 - 0.05, mixed(5) * 1.5, mixed(13) / 2});
    }
    const std::vector<double> output_times = {0, 2, 4, 6.5, 7, 7.001, 12};
    const std::vector<double> other_times = {0, 0.3, 0.3, 1, 2 - 1e-12, 2 + 1e-11, 2.5, 3, 5, 6.9, 7.0005, 11, 99};
    for (const std::string& text : {rich_model, counts_model}) {
        const Experiment experiment(text, {"I", "infection", "lag(R, 2)", "alarm"}, output_times,
                                    {"beta", "delay", "arrival"});
        for (const Kind kind : all_kinds) {
            const Simulations simulations(experiment, kind, size, parameters);
            const Results whole = simulations.whole();
            ASSERT_THAT(whole.failures.size(), AllOf(testing::Gt(0U), testing::Lt(size / 4)));
            for (const std::vector<double>& pauses : {output_times, other_times}) {
                Ensemble ensemble = simulations.ensemble();
                for (const double time : pauses) {
                    ensemble.advance_to(time);
                    ensemble.reorder(every_slot(size));
                }
                EXPECT_TRUE(has_results(ensemble, whole)) << kind_name(kind) << text;
            }
        }
    }
}

TEST(Ensemble, ReachesThePointsUpToItsTime) {
    const std::string text = R"(
states A
flow a: new -> A total 1
)";
    const Experiment experiment(text, {"t"}, {0, 0.3, 0.8, 2, 5});
    for (const Kind kind : all_kinds) {
        const Simulations simulations(experiment, kind, 1);
        Ensemble ensemble = simulations.ensemble();
        Slots reached = {ensemble.reached()};
        for (const double time : {0.7 - 0.4, 1.0, 4.0, double{INFINITY}}) {
            ensemble.advance_to(time);
            reached.push_back(ensemble.reached());
            EXPECT_FALSE(std::isnan(ensemble.value(0, ensemble.reached() - 1))) << kind_name(kind) << ' ' << time;
        }
        EXPECT_THAT(reached, ElementsAre(1, kind == Kind::binomial ? 3 : 2, 3, 4, 5)) << kind_name(kind);
    }
}

TEST(Ensemble, AnyAncestorsCarryTheirWholeRuns) {
    for (const bool has_pools : {false, true}) {
        const Experiment experiment = certain_experiment(has_pools);
        EXPECT_TRUE(rc::check([&] {
            const Kind kind = all_kinds.at(any_integer(0, 2));
            const int size = any_integer(1, 200);
            std::vector<double> parameters;
            for (int run = 0; run < size; ++run) {
                parameters.insert(parameters.end(), {1.0 * any_integer(1, 4), 0.7 * any_integer(0, 1 + run / 20),
                                                     any_between(0.7, 3), any_between(1, 200)});
            }
            const Simulations simulations(experiment, kind, size, parameters);
            Ensemble ensemble = simulations.ensemble();
            Slots origins = every_slot(size);
            while (ensemble.time() < 12) {
                ensemble.advance_to(ensemble.time() + 0.5 * any_integer(0, 8));
                Slots ancestors = every_slot(size);
                for (int moves = any_integer(0, 2 * size); moves > 0; --moves)
                    ancestors[any_integer(0, size - 1)] = any_integer(0, size - 1);
                ensemble.reorder(ancestors);
                for (std::size_t& ancestor : ancestors) ancestor = origins[ancestor];
                origins = ancestors;
            }
            const testing::AssertionResult result = has_results(ensemble, results_of_origins(simulations, origins));
            if (!result) RC_FAIL(fmt::format("{}: {}", kind_name(kind), result.message()));
        }));
    }
}

TEST(Ensemble, LiveRunsReviveALaneGroupThatHadAllFailed) {
    constexpr std::size_t size = 130;
    std::vector<double> parameters;
    for (std::size_t run = 0; run < size; ++run) {
        const bool lasts = run >= 128;
        parameters.insert(parameters.end(), {1, lasts ? 5.0 : 1.0, 1, lasts ? 99.0 : 1.0});
    }
    Slots reversed = every_slot(size);
    std::ranges::reverse(reversed);
    for (const Kind kind : all_kinds) {
        const Simulations simulations(certain_experiment(true), kind, size, parameters);
        Ensemble ensemble = simulations.ensemble();
        ensemble.advance_to(7);
        EXPECT_EQ(ensemble.failures().size(), 128U);
        ensemble.reorder(reversed);
        ensemble.advance_to(12);
        EXPECT_TRUE(has_results(ensemble, results_of_origins(simulations, reversed))) << kind_name(kind);
        if (kind == Kind::ode) {
            EXPECT_EQ(ensemble.warnings().size(), 2U);
        }
    }
}

TEST(Ensemble, ARandomPastGoesWithItsRun) {
    const std::string counts = R"(
states A
var alarms = 0
flow a: new -> A total 3
when A >= 5:
    set alarms = alarms + 1
)";
    const std::string pool = R"(
pool En
flow shedding: new -> En total A
)";
    constexpr std::size_t size = 150;
    Slots ancestors = every_slot(size);
    for (std::size_t& ancestor : ancestors) ancestor = (ancestor * ancestor + 7) % size;
    for (const std::string& text : {counts, counts + pool}) {
        const Experiment experiment(text, {"A", "lag(A, 2)", "a", "alarms"}, {1, 2, 3, 4});
        for (const Kind kind : {Kind::binomial, Kind::exact}) {
            const Simulations simulations(experiment, kind, size);
            Ensemble ensemble = simulations.ensemble();
            for (const double time : {1.0, 1.5, 2.0, 3.0, 4.0}) {
                ensemble.advance_to(time);
                ensemble.reorder(ancestors);
            }
            for (std::size_t slot = 0; slot < size; ++slot) {
                const std::vector<double> values = ensemble.trajectory(slot);
                for (std::size_t count = 8; count < values.size(); count += 4) {
                    ASSERT_THAT(std::span(values).subspan(count + 1, 3),
                                ElementsAre(values[count - 8], values[count], values[count] >= 5 ? 1 : 0))
                        << kind_name(kind) << text;
                }
            }
        }
    }
}

TEST(Ensemble, RefusesWhatItCannotDo) {
    using testing::ThrowsMessage;
    const Experiment experiment(counts_model, {"I"}, {4, 9});
    for (const Kind kind : all_kinds) {
        const Simulations simulations(experiment, kind, 3);
        Ensemble ensemble = simulations.ensemble();
        ensemble.advance_to(5);
        EXPECT_THAT([&] { ensemble.advance_to(4); },
                    ThrowsMessage<std::invalid_argument>(HasSubstr("cannot advance to time 4")));
        EXPECT_THROW(ensemble.advance_to(NAN), std::invalid_argument);
        EXPECT_THAT(
            [&] {
                ensemble.reorder(Slots{0, 1});
            },
            ThrowsMessage<std::invalid_argument>(HasSubstr("as many ancestors, not 2")));
        EXPECT_THAT(
            [&] {
                ensemble.reorder(Slots{1, 0, 3});
            },
            ThrowsMessage<std::invalid_argument>(HasSubstr("ancestor 3 is not in")));
        EXPECT_THROW(static_cast<void>(ensemble.value(3, 0)), std::out_of_range);
        EXPECT_THROW(static_cast<void>(ensemble.value(0, 1)), std::out_of_range);
        EXPECT_THROW(static_cast<void>(ensemble.trajectory(3)), std::out_of_range);
        ensemble.advance_to(9);
        EXPECT_TRUE(has_results(ensemble, simulations.whole())) << kind_name(kind);

        const Batch stopping{3, simulations.indices, {}, [](std::size_t, std::span<const double>) { return true; }};
        EXPECT_THROW(Ensemble(*simulations.engine, stopping), std::invalid_argument);
        const Simulations too_few(certain_experiment(false), kind, 2, {1, 1, 1, 1});
        EXPECT_THROW(static_cast<void>(too_few.ensemble()), std::invalid_argument);
    }
}

TEST(Ensemble, MayHaveNoRunsOrNoOutputPoints) {
    for (const Kind kind : all_kinds) {
        for (const auto& [size, times] : {std::pair{0U, std::vector{2.0, 4.0}}, std::pair{2U, std::vector<double>{}}}) {
            const Simulations simulations(Experiment(counts_model, {"I"}, times), kind, size);
            Ensemble ensemble = simulations.ensemble();
            ensemble.reorder(Slots(size, 0));
            ensemble.advance_to(5);
            EXPECT_EQ(ensemble.reached(), times.size()) << kind_name(kind);
        }
    }
}

}  // namespace isard::engine
