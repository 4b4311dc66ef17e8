#include "bench/measure.hpp"

#include <benchmark/benchmark.h>
#include <hwy/targets.h>

#include <cmath>
#include <cstdio>
#include <numeric>

#include "study/study.hpp"
#include "support/allocator.hpp"
#include "support/statistics.hpp"

namespace isard::bench {
namespace {

void add_on(std::int64_t targets, const std::string& name, std::size_t runs, const Work& work) {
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

}  // namespace

void add(const std::string& name, std::size_t runs, const Work& work) { add_on(0, name, runs, work); }

void add_on_each_target(const std::string& name, std::size_t runs, const Work& work) {
    add(name, runs, work);
    if ((hwy::SupportedTargets() & HWY_AVX3) != 0) add_on(HWY_AVX2, name + "_avx2", runs, work);
}

std::vector<std::uint64_t> first_indices(std::size_t runs) {
    std::vector<std::uint64_t> indices(runs);
    std::iota(indices.begin(), indices.end(), 0);
    return indices;
}

std::shared_ptr<const engine::Engine> engine_for(const std::string& path, engine::Kind kind,
                                                 std::span<const double> times, const std::vector<std::string>& free) {
    InputFiles files;
    const study::Study study = study::Study::read(path, files);
    std::vector<engine::OutputPoint> output_points;
    for (const double time : times) output_points.push_back({time, 0});
    return engine::make_engine(kind, study.flatten(free, {{study.observables().front(), {}, {}}}), output_points);
}

Work runs_of(const std::shared_ptr<const engine::Engine>& engine) {
    return [engine](std::size_t runs, std::uint64_t seed) {
        const std::vector<double> values = engine->run({seed, first_indices(runs)}).values;
        const std::size_t points = engine->output_points().size();
        std::vector<double> means(runs);
        for (std::size_t i = 0; i < values.size(); ++i) means[i / points] += values[i] / static_cast<double>(points);
        return means;
    };
}

int measure_all(int count, char** words, const std::function<void(const std::vector<std::string>&)>& add_all) try {
    keep_freed_memory();
    benchmark::Initialize(&count, words);
    benchmark::AddCustomContext("vector_target", engine::vector_target());
    add_all({words + 1, words + count});
    benchmark::RunSpecifiedBenchmarks();
    return 0;
} catch (const std::exception& error) {
    std::fprintf(stderr, "%s\n", error.what());
    return 1;
}

}  // namespace isard::bench
