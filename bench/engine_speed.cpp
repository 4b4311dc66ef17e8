// Runs per second on one core, for the engines and for the plain loops. speed.py makes the table from its output.
#include <benchmark/benchmark.h>
#include <hwy/targets.h>

#include <cmath>
#include <numeric>

#include "bench/plain.hpp"
#include "support/statistics.hpp"
#include "workflows/run/prepared_study.hpp"

namespace isard::bench {
namespace {

/// Makes `runs` runs from a seed, and gives one value of each.
using Work = std::function<std::vector<double>(std::size_t runs, std::uint64_t seed)>;

void add(const std::string& name, std::size_t runs, const Work& work, std::int64_t targets = 0) {
    const auto measure = [=](benchmark::State& state) {
        hwy::SetSupportedTargetsForTest(targets);
        std::vector<double> values;
        for (std::uint64_t seed = 1; state.KeepRunning(); ++seed) {
            const std::vector<double> more = work(runs, seed);
            if (values.size() < 1'000'000) values.insert(values.end(), more.begin(), more.end());
        }
        const Moments found = moments(values);
        state.SetItemsProcessed(state.iterations() * static_cast<std::int64_t>(runs));
        state.counters["mean"] = found.mean;
        state.counters["error"] = std::sqrt(found.variance / static_cast<double>(values.size()));
        state.SetLabel(engine::vector_target());
    };
    benchmark::RegisterBenchmark(name.c_str(), measure)->Unit(benchmark::kMillisecond);
}

void add_on_each_target(const std::string& name, std::size_t runs, const Work& work) {
    add(name, runs, work);
    if ((hwy::SupportedTargets() & HWY_AVX3) != 0) add(name + "_avx2", runs, work, HWY_AVX2);
}

std::vector<std::uint64_t> first_indices(std::size_t runs) {
    std::vector<std::uint64_t> indices(runs);
    std::iota(indices.begin(), indices.end(), 0);
    return indices;
}

std::shared_ptr<const engine::Engine> engine_for(const std::string& name, engine::Kind kind,
                                                 std::span<const double> times,
                                                 const std::vector<std::string>& free = {}) {
    InputFiles files;
    const study::Study study = study::Study::read(ISARD_SOURCE_DIR "/bench/models/" + name + ".model", files);
    std::vector<engine::OutputPoint> output_points;
    for (const double time : times) output_points.push_back({time, 0});
    return engine::make_engine(kind, study.flatten(free, {{study.observables().front(), {}, {}}}), output_points);
}

Work model_work(const std::string& name, engine::Kind kind, double end) {
    return [engine = engine_for(name, kind, {&end, 1})](std::size_t runs, std::uint64_t seed) {
        return engine->run({seed, first_indices(runs)}).values;
    };
}

void add_chamois() {
    const auto prepared = std::make_shared<const workflows::PreparedStudy>(
        ISARD_SOURCE_DIR "/examples/chamois/study.toml", study::Overrides{});
    const auto block_of = [prepared](std::size_t runs, std::uint64_t seed, double cutoff) {
        return prepared->problem.sampler->simulate(prepared->problem, {.cutoff = cutoff}, seed * runs,
                                                   (seed + 1) * runs);
    };
    add("chamois/plain", 32, plain_chamois);
    add_on_each_target("chamois/isard", 512, [=](std::size_t runs, std::uint64_t seed) {
        const inference::Block block = block_of(runs, seed, INFINITY);
        std::vector<double> last_counts(runs);
        for (std::size_t run = 0; run < runs; ++run) last_counts[run] = block.statistics_of(run).back();
        return last_counts;
    });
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
    const Work ours = [parameters, engine = engine_for("outbreak", engine::Kind::ode, ode_times, prior.names())](
                          std::size_t count, std::uint64_t seed) {
        return engine->run({seed, first_indices(count), parameters}).values;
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

}  // namespace
}  // namespace isard::bench

int main(int count, char** words) try {
    using namespace isard::bench;
    using isard::engine::Kind;
    benchmark::Initialize(&count, words);
    add("herd/plain", 32, plain_herd);
    add_on_each_target("herd/isard", 512, model_work("herd", Kind::binomial, 7300));
    add_on_each_target("herd/exact", 512, model_work("herd", Kind::exact, 7300));
    add("sir/plain", 512, plain_sir);
    add_on_each_target("sir/isard", 512, model_work("sir", Kind::binomial, 100));
    add_chamois();
    add_ode();
    benchmark::RunSpecifiedBenchmarks();
} catch (const std::exception& error) {
    std::fprintf(stderr, "%s\n", error.what());
    return 1;
}
