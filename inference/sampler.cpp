#include "inference/sampler.hpp"

#include <algorithm>

namespace isard::inference {

bool SamplerRun::run_batch(const BatchRequest& batch, const BlockSink& sink) {
    executor(batch, [&](const Block& block) {
        fit.count(block);
        if (store) store(block);
        if (sink) sink(block);
        runs += block.count * batch.runs_each;
        monitor.progress(runs, std::max(runs, expected_runs));
    });
    fit.is_complete = fit.simulations == batch.end;
    return fit.is_complete;
}

Particles Sampler::particles(const Fit& fit, const SimulationTable& /*table*/) const {
    return fit.generations.empty() ? Particles{} : fit.generations.back().particles;
}

void check_problem(const Problem& problem) {
    check_simulations(problem.settings.simulations);
    if (problem.prior.size() == 0) {
        throw InputError("there is no parameter to fit", "give at least one prior, such as beta = \"uniform(0, 1)\"");
    }
    if (problem.simulator.observations().empty()) throw InputError("there are no observations to fit", "add some data");
    problem.sampler->check(problem);
}

Fit empty_fit(const Problem& problem) {
    return {problem.settings, problem.sampler, problem.prior.names(), problem.prior, problem.simulator.observations()};
}

Fit sample(const Problem& problem, const Executor& executor, const BlockSink& store, int threads,
           const Monitor& monitor) {
    check_problem(problem);
    Fit fit = empty_fit(problem);
    SamplerRun run{problem, executor, store, threads, fit, monitor};
    problem.sampler->run(run);
    return fit;
}

}  // namespace isard::inference
