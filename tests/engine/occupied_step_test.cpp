#include <cmath>

#include "tests/engine/running.hpp"

namespace isard::engine {
namespace {

/// With `everywhere`, no compartment is ever empty, so nothing can be skipped in that run's group.
const std::string fading_model = R"(
strata age = young, adult, old
states S, E, I, R
season wet = 1 Mar .. 1 Jun
start 2000-01-01
param beta = 0.2
param arrival = 100
param everywhere = 0
param scale = 1
init S = 12 + 300 * everywhere
init E = 300 * everywhere
init I = 300 * everywhere
init R = 300 * everywhere
flow infection: S -> E at scale * beta * (1 + wet) * I / N
flow onset: E -> I at 0.3
flow recovery: I -> R at 0.1
flow waning: R -> S at 0.02 + 0.001 * lag(I, 9)
flow death: * -> out at 0.002
flow arriving: new -> S[young] total 0.08
flow importing: new -> I[old] total 0.001 + 20 * everywhere
flow ageing: *[young] -> [adult] at 0.004
births from [adult] into [young] at 0.001:
    S, E, R -> S
    I -> I
on arrival:
    add 1 to I[adult]
)";

}  // namespace

// The runs are long enough to be sorted among their groups, and lose and regain the infection at different times.
TEST(Binomial, SkippingEmptyCompartmentsChangesNoBit) {
    const Experiment experiment(fading_model, {"N", "R[old]", "infection", "lag(S, 30)"}, {150, 400, 700},
                                {"beta", "arrival", "everywhere"});
    const std::unique_ptr<Engine> engine = make_engine(Kind::binomial, experiment.flat, experiment.output_points);
    const std::size_t size = experiment.output_points.size();
    std::vector<std::uint64_t> indices(150);
    std::iota(indices.begin(), indices.end(), 0);
    std::vector<double> parameters;
    for (const std::uint64_t run : indices)
        parameters.insert(parameters.end(), {run % 3 == 0 ? 0.5 : 0.05, static_cast<double>(run * 37 % 600), 0});
    const std::vector<double> together = engine->run({3, indices, parameters}).values;

    for (std::size_t run = 0; run < indices.size(); run += 256 / sample_size(64)) {
        const std::vector<std::uint64_t> pair = {run, 1000};
        const std::vector<double> of_pair = {parameters[3 * run], parameters[3 * run + 1], 0, 0.5, 0, 1};
        const std::vector<double> whole = engine->run({3, pair, of_pair}).values;
        const std::vector<double> alone =
            engine->run({3, std::span(pair).first(1), std::span(of_pair).first(3)}).values;
        EXPECT_EQ(bits_of(std::span(together).subspan(run * size, size)), bits_of(std::span(whole).first(size))) << run;
        EXPECT_EQ(bits_of(alone), bits_of(std::span(whole).first(size))) << run;
    }
}

TEST(Binomial, InfinityTimesAnEmptyCompartmentFailsAmongAnyNeighbours) {
    const Experiment experiment(fading_model, {"N"}, {5}, {"scale", "everywhere"});
    for (const double neighbour : {0, 1}) {
        const Results results = experiment.run(Kind::binomial, 2, {INFINITY, 0, 1, neighbour});
        ASSERT_EQ(results.failures.size(), 1U);
        EXPECT_EQ(results.failures[0].run, 0U);
        EXPECT_EQ(results.failures[0].time, 0);
    }
}

}  // namespace isard::engine
