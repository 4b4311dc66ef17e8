#pragma once

#include <memory>
#include <string_view>

#include "inference/batch.hpp"
#include "inference/capabilities.hpp"
#include "inference/fit.hpp"
#include "support/progress.hpp"

namespace isard::inference {

/// What is to be fitted, and how. The prior and the simulator must outlive it.
struct Problem {
    const priors::JointPrior& prior;
    const Simulator& simulator;
    Settings settings;
    const Sampler* sampler;  ///< the one that the settings name
};

/// Hears of a fit while it runs.
struct Monitor {
    /// How many runs of the model are done, and how many are expected in all.
    Progress progress = [](std::uint64_t, std::uint64_t) {};
    /// What should not wait for the end of a long fit. It may be empty.
    std::function<void(const Diagnostics&)> announce;
};

/// One fit in progress, as its sampler sees it.
struct SamplerRun {
    /// Has the batch simulated, counted and stored, and shows the sink its blocks. Returns false if it was interrupted.
    /// Each batch must begin where the last one ended.
    bool run_batch(const BatchRequest& batch, const BlockSink& sink = {});

    const Problem& problem;
    Executor executor;
    BlockSink store;
    int threads;
    Fit& fit;
    Monitor monitor;
    std::uint64_t runs = 0;                                      ///< of the model, so far
    std::uint64_t expected_runs = problem.settings.simulations;  ///< a sampler may keep a better guess here
};

/// A way to draw from the posterior. It holds no state: all that it finds goes into the fit.
/// study/methods.cpp lists the samplers, and docs/architecture.md says how to add one.
class Sampler {
public:
    struct Description {
        std::string_view method;        ///< the value of `method` that chooses it
        std::string_view method_label;  ///< that method's name in a sentence
        std::string_view label;         ///< its own name in a sentence, as in "a fit by SMC"
        Capabilities offers;
        double least_effective_size = 0;  ///< below this its weights have collapsed, and give no posterior
    };

    virtual ~Sampler() = default;

    [[nodiscard]] virtual Description description() const = 0;
    /// Throws an InputError if this sampler cannot fit the problem.
    virtual void check(const Problem& /*problem*/) const {}
    /// Runs the batch's simulations from index `begin` up to `end` on the calling thread; many threads, and other
    /// processes, may call at once. No simulation may depend on how the batch is cut into blocks.
    [[nodiscard]] virtual Block simulate(const Problem& problem, const BatchRequest& batch, std::uint64_t begin,
                                         std::uint64_t end) const = 0;
    /// Asks for batches until the fit is done or interrupted. What it asks must depend only on the problem and on the
    /// blocks so far.
    virtual void run(SamplerRun& run) const = 0;
    /// The weighted draws of a fit without thresholds, in order of (distance, index). By default the last generation.
    [[nodiscard]] virtual Particles particles(const Fit& fit, const SimulationTable& table) const;
};

/// Throws the InputError that sample() would, without simulating.
void check_problem(const Problem& problem);

/// A fit of the problem before any simulation.
Fit empty_fit(const Problem& problem);

/// Runs the fit. `store` gets every simulation once, in order of index from 0, with its distance.
/// The result depends on the problem alone. So a checkpoint needs only the executor's blocks: to resume, extend or
/// merge, call this again with an executor that hands over the saved ones before it simulates.
Fit sample(const Problem& problem, const Executor& executor, const BlockSink& store, int threads,
           const Monitor& monitor = {});

}  // namespace isard::inference
