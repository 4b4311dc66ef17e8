// Runs per second on one core, for the engines and for the plain loops.
#include <benchmark/benchmark.h>

#include <cmath>
#include <stdexcept>

#include "bench/measure.hpp"
#include "bench/plain.hpp"
#include "workflows/run/prepared_study.hpp"

namespace isard::bench {
namespace {

std::string model_path(const std::string& name) { return ISARD_SOURCE_DIR "/bench/models/" + name + ".model"; }

Work model_work(const std::string& name, engine::Kind kind, double end) {
    return runs_of(engine_for(model_path(name), kind, {&end, 1}));
}

/// Simulations from the priors of the chamois study, with its surveys.
auto chamois_blocks(const std::string& engine_name) {
    const auto prepared = std::make_shared<const workflows::PreparedStudy>(
        ISARD_SOURCE_DIR "/examples/chamois/study.toml", study::Overrides{.engine = engine_name});
    return [prepared](std::size_t runs, std::uint64_t seed, double cutoff) {
        return prepared->problem.sampler->simulate(prepared->problem, {.cutoff = cutoff}, seed * runs,
                                                   (seed + 1) * runs);
    };
}

Work chamois_work(const std::string& engine_name) {
    return [block_of = chamois_blocks(engine_name)](std::size_t runs, std::uint64_t seed) {
        const inference::Block block = block_of(runs, seed, INFINITY);
        std::vector<double> last_counts(runs);
        for (std::size_t run = 0; run < runs; ++run) last_counts[run] = block.statistics_of(run).back();
        return last_counts;
    };
}

void add_stopping() {
    const auto block_of = chamois_blocks("binomial");
    // The tolerance of the example's best 1%. The value is the share of runs within it.
    constexpr double tolerance = 236;
    for (const double cutoff : {tolerance, double{INFINITY}}) {
        add(cutoff == tolerance ? "stopping/early" : "stopping/never", 2048, [=](std::size_t runs, std::uint64_t seed) {
            std::vector<double> accepted = block_of(runs, seed, cutoff).distances;
            for (double& distance : accepted) distance = distance <= tolerance ? 1 : 0;
            return accepted;
        });
    }
}

/// Odeint gets the loosest tolerance at which its worst error is no larger than ours.
void add_ode() {
    constexpr std::size_t runs = 512;
    const priors::JointPrior prior({"beta", "gamma"}, {priors::Prior::parse("log-normal(log(0.4), 0.5)"),
                                                       priors::Prior::parse("log-normal(log(0.125), 0.2)")});
    std::vector<double> parameters(2 * runs);
    for (std::size_t run = 0; run < runs; ++run) prior.draw(1, run, std::span(parameters).subspan(2 * run, 2));
    const auto solver = engine_for(model_path("outbreak"), engine::Kind::ode, ode_times, prior.names());
    const Work ours = [=](std::size_t count, std::uint64_t seed) {
        return solver->run({seed, first_indices(count), parameters}).values;
    };
    const std::vector<double> truth = plain_odeint(parameters, 1e-13);
    const auto worst_error = [&](const std::vector<double>& values) {
        double worst = 0;
        for (std::size_t i = 0; i < values.size(); ++i)
            worst = std::max(worst, std::abs(values[i] - truth[i]) / (truth[i] + 1e-9));
        return worst;
    };
    const double our_error = worst_error(ours(runs, 1));
    double tolerance = 1e-4;
    while (worst_error(plain_odeint(parameters, tolerance)) > our_error) tolerance /= 1.1;
    benchmark::AddCustomContext("ode_error", std::to_string(1e6 * our_error));
    add("ode/plain", runs, [=](std::size_t, std::uint64_t) { return plain_odeint(parameters, tolerance); });
    add_on_each_target("ode/isard", runs, ours);
}

void add_engines(const std::vector<std::string>& words) {
    if (!words.empty()) throw std::invalid_argument("engine_speed takes only Google Benchmark's flags");
    using engine::Kind;
    add("herd/plain", 32, plain_herd);
    add_on_each_target("herd/isard", 512, model_work("herd", Kind::binomial, 7300));
    add_on_each_target("herd/exact", 512, model_work("herd", Kind::exact, 7300));
    add("sir/plain", 512, plain_sir);
    add_on_each_target("sir/isard", 512, model_work("sir", Kind::binomial, 100));
    add("chamois/plain", 32, plain_chamois);
    add_on_each_target("chamois/isard", 512, chamois_work("binomial"));
    add_on_each_target("chamois/exact", 512, chamois_work("exact"));
    add_stopping();
    add_ode();
}

}  // namespace
}  // namespace isard::bench

int main(int count, char** words) { return isard::bench::measure_all(count, words, isard::bench::add_engines); }
