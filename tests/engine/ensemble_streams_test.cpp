// After a reorder, each slot must have random numbers of its own.
#include <algorithm>

#include "tests/engine/ensembles.hpp"

namespace isard::engine {
namespace {

/// Each slot's value at one point, less that at an earlier one.
std::vector<double> changes(const Ensemble& ensemble, std::size_t from, std::size_t to) {
    std::vector<double> found(ensemble.size());
    for (std::size_t slot = 0; slot < found.size(); ++slot)
        found[slot] = ensemble.value(slot, to) - ensemble.value(slot, from);
    return found;
}

/// Arrivals A, with the mean number that comes from time 2 to time 3.
struct Arrivals {
    Kind kind;
    std::string text;
    double mean;
};

std::vector<Arrivals> all_arrivals() {
    const std::string steady = R"(
states A
flow a: new -> A total 0.5
)";
    // Its long steps take the solver well past the pause.
    const std::string rising = R"(
step 50
states A
flow a: new -> A total 0.2 * t
)";
    const std::string from_pool = R"(
states A
pool En
flow shedding: new -> En total 0.2
flow a: new -> A total En
)";
    return {{Kind::binomial, steady, 0.5},
            {Kind::binomial, from_pool, 0.4},
            {Kind::exact, steady, 0.5},
            {Kind::exact, rising, 0.5},
            {Kind::exact, from_pool, 0.5}};
}

}  // namespace

// With under one arrival expected, a shared time for the next one would decide much of the count.
TEST(Ensemble, CopiesOfOneRunHaveThePoissonFuture) {
    for (const auto& [kind, text, mean] : all_arrivals()) {
        const Simulations simulations(Experiment(text, {"A"}, {2, 3, 400}), kind, sample_size(16'000));
        Ensemble ensemble = simulations.ensemble();
        ensemble.advance_to(2);
        ensemble.reorder(Slots(ensemble.size(), 0));
        ensemble.advance_to(3);
        EXPECT_TRUE(has_moments(changes(ensemble, 0, 1), mean, mean)) << kind_name(kind) << text;
    }
}

TEST(Ensemble, ACopyIsUncorrelatedWithTheRunThatStayed) {
    for (const auto& [kind, text, mean] : all_arrivals()) {
        const Simulations simulations(Experiment(text, {"A"}, {2, 3, 400}), kind, sample_size(16'000));
        Ensemble ensemble = simulations.ensemble();
        Slots pairs = every_slot(ensemble.size());
        for (std::size_t& ancestor : pairs) ancestor -= ancestor % 2;
        ensemble.advance_to(2);
        ensemble.reorder(pairs);
        ensemble.reorder(every_slot(ensemble.size()));
        ensemble.advance_to(3);
        const std::vector<double> counts = changes(ensemble, 0, 1);
        std::vector<double> products;
        for (std::size_t slot = 0; slot < counts.size(); slot += 2)
            products.push_back((counts[slot] - mean) * (counts[slot + 1] - mean));
        EXPECT_TRUE(has_mean(products, 0)) << kind_name(kind) << text;
    }
}

TEST(Ensemble, PausesBetweenOutputsLeaveTheDistributionAsItWas) {
    for (const auto& [kind, text, mean] : all_arrivals()) {
        const Simulations simulations(Experiment(text, {"A"}, {2, 3, 400}), kind, sample_size(16'000));
        Ensemble ensemble = simulations.ensemble();
        Slots rotated = every_slot(ensemble.size());
        std::rotate(rotated.begin(), rotated.begin() + 1, rotated.end());
        for (const double time : {1.5, 2.2, 2.4, 2.9, 3.0}) {
            ensemble.advance_to(time);
            ensemble.reorder(rotated);
        }
        EXPECT_TRUE(has_moments(changes(ensemble, 0, 1), mean, mean)) << kind_name(kind) << text;
    }
}

// The run in slot 0 waits, and then does what the others have done. Were its counts of draws to pick the numbers from
// a slot's stream, the slot would repeat itself.
TEST(Ensemble, ASlotNeverReusesItsRandomNumbers) {
    const std::string text = R"(
states A, B, C
param begin = 0
init B = 40
flow a: new -> A total if(t >= begin, 20, 0)
on begin + 1:
    move B -> C share 0.5
)";
    const Experiment experiment(text, {"A", "C"}, {1, 2, 3}, {"begin"});
    std::vector<double> begins(sample_size(4000), 0);
    begins[0] = 2;
    for (const Kind kind : {Kind::binomial, Kind::exact}) {
        const Simulations simulations(experiment, kind, begins.size(), begins);
        const std::vector<double> own = simulations.whole().values;
        Ensemble ensemble = simulations.ensemble();
        ensemble.advance_to(1);
        ensemble.reorder(Slots(begins.size(), 0));
        ensemble.advance_to(3);
        for (const std::size_t output : {0, 1}) {
            std::vector<double> products;
            for (std::size_t slot = 1; slot < begins.size(); ++slot)
                products.push_back((own[6 * slot + output] - 20) * (ensemble.value(slot, 4 + output) - 20));
            EXPECT_TRUE(has_mean(products, 0)) << kind_name(kind) << ' ' << output;
        }
        EXPECT_TRUE(has_moments(changes(ensemble, 3, 5), 20, 10)) << kind_name(kind);
    }
}

// The runs that draw over 20 fail by it. Were their slots to draw the same numbers again, they would all get over 20.
TEST(Ensemble, ASlotDoesNotReuseTheNumbersThatFailedItsRun) {
    const std::string text = R"(
states B, C
param begin = 0
init B = 40
flow fault: B -> out at if(C > 20 and t < 2, -1, 0)
on begin + 1:
    move B -> C share 0.5
)";
    const Experiment experiment(text, {"C"}, {2, 4}, {"begin"});
    std::vector<double> begins(sample_size(1600), 0);
    begins[0] = 2;
    for (const Kind kind : {Kind::binomial, Kind::exact}) {
        const Simulations simulations(experiment, kind, begins.size(), begins);
        Ensemble ensemble = simulations.ensemble();
        ensemble.advance_to(2);
        const std::vector<RunError> failures = ensemble.failures();
        ASSERT_GT(failures.size(), begins.size() / 4) << kind_name(kind);
        ensemble.reorder(Slots(begins.size(), 0));
        ensemble.advance_to(4);
        std::vector<double> moved;
        moved.reserve(failures.size());
        for (const RunError& failure : failures) moved.push_back(ensemble.value(failure.run, 1));
        EXPECT_TRUE(has_moments(moved, 20, 10)) << kind_name(kind);
    }
}

TEST(Ensemble, ReseededSlotsDrawAsTheyShould) {
    for (const auto& [kind, text, mean] : all_arrivals()) {
        SCOPED_TRACE(text);
        const Simulations simulations(Experiment(text, {"A"}, {2, 3}), kind, sample_size(32'000));
        Ensemble ensemble = simulations.ensemble();
        ensemble.advance_to(2);
        ensemble.reseed(4, simulations.indices);
        ensemble.advance_to(3);
        EXPECT_TRUE(has_moments(changes(ensemble, 0, 1), mean, mean));
    }
}

TEST(Ensemble, ALineOfAncestorsRunsAgainAloneFromItsStreams) {
    const Experiment experiment(R"(
step 0.25
states S, I
init S = 40
init I = 10
flow infection: S -> I at 0.02 * lag(I, 0.6)
flow recovery: I -> S at 0.5
every 0.7:
    move I -> S share 0.2
)",
                                {"I", "infection"}, {1, 2, 3});
    constexpr std::size_t size = 70;
    Slots ancestors(size);
    for (std::size_t slot = 0; slot < size; ++slot) ancestors[slot] = slot * slot % 67;
    for (const Kind kind : {Kind::binomial, Kind::exact}) {
        const Simulations many(experiment, kind, size);
        Ensemble ensemble = many.ensemble();
        for (const std::uint64_t time : {1, 2}) {
            ensemble.advance_to(static_cast<double>(time));
            ensemble.reorder(ancestors);
            ensemble.reseed(10 + time, many.indices);
        }
        ensemble.advance_to(3);
        EXPECT_NE(ensemble.trajectory(1), ensemble.trajectory(66)) << "copies must part";
        for (std::size_t slot = 0; slot < size; ++slot) {
            Ensemble alone(*many.engine, {3, {&many.indices[ancestors[ancestors[slot]]], 1}});
            alone.advance_to(1);
            alone.reseed(11, {&many.indices[ancestors[slot]], 1});
            alone.advance_to(2);
            alone.reseed(12, {&many.indices[slot], 1});
            alone.advance_to(3);
            EXPECT_EQ(alone.trajectory(0), ensemble.trajectory(slot));
        }
        EXPECT_THROW(ensemble.reseed(1, {}), std::invalid_argument);
    }
}

TEST(Ensemble, ALineOfAncestorsRunsAgainAloneThroughChangesOfSize) {
    const Experiment experiment(R"(
step 0.25
states S, I
init S = 40
init I = 10
flow infection: S -> I at 0.02 * lag(I, 1.6)
flow recovery: I -> S at 0.5
every 0.7:
    move I -> S share 0.2
)",
                                {"I", "infection"}, {1, 2, 3, 4, 5});
    const std::vector<std::size_t> sizes{5, 140, 66, 3, 70};
    const auto ancestor_of = [&](std::size_t slot, std::size_t time) { return (slot * 37 + 139) % sizes[time - 1]; };
    std::vector<std::uint64_t> streams(140);
    std::iota(streams.begin(), streams.end(), 1000);
    for (const Kind kind : {Kind::binomial, Kind::exact}) {
        const Simulations many(experiment, kind, sizes.front());
        Ensemble ensemble = many.ensemble();
        ensemble.advance_to(1);
        EXPECT_THROW(ensemble.resample({}), std::invalid_argument);
        EXPECT_THROW(ensemble.resample(Slots{sizes.front()}), std::invalid_argument);
        for (std::size_t time = 1; time < sizes.size(); ++time) {
            Slots ancestors(sizes[time]);
            for (std::size_t slot = 0; slot < ancestors.size(); ++slot) ancestors[slot] = ancestor_of(slot, time);
            ensemble.resample(ancestors);
            EXPECT_THROW(ensemble.advance_to(5), std::logic_error);
            ensemble.reseed(10 + time, std::span(streams).first(sizes[time]));
            ensemble.advance_to(static_cast<double>(time + 1));
        }
        ASSERT_EQ(ensemble.size(), sizes.back());
        for (std::size_t slot = 0; slot < sizes.back(); ++slot) {
            Slots line(sizes.size(), slot);
            for (std::size_t time = sizes.size() - 1; time > 0; --time) line[time - 1] = ancestor_of(line[time], time);
            Ensemble alone(*many.engine, {3, {&streams[line[0]], 1}});
            for (std::size_t time = 0; time < sizes.size(); ++time) {
                if (time > 0) alone.reseed(10 + time, {&streams[line[time]], 1});
                alone.advance_to(static_cast<double>(time + 1));
            }
            EXPECT_EQ(alone.trajectory(0), ensemble.trajectory(slot));
        }
    }
}

}  // namespace isard::engine
