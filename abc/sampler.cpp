#include "abc/sampler.hpp"

#include <algorithm>
#include <functional>
#include <limits>
#include <optional>
#include <utility>

#include "abc/metric.hpp"
#include "abc/smc.hpp"

namespace isard::abc {
namespace {

/// Gives blocks the distances that need a pilot, holding them back until it is there, and keeps the fit's counts.
class Measurer {
public:
    Measurer(Fit& fit, const BlockSink& on_block) : fit_(fit), on_block_(on_block) {}

    void take(const Block& block, const BlockSink& sink) {
        if (!needs_pilot(fit_.settings.distance)) return pass_on(block, sink);
        held_.append(block);
        if (metric_ || held_.count >= pilot_size) flush(sink);
    }

    void flush(const BlockSink& sink) {
        if (held_.count == 0) return;
        if (!metric_) {
            const Block pilot = held_.slice(0, std::min<std::uint64_t>(held_.count, pilot_size));
            metric_.emplace(fit_.settings.distance, fit_, pilot, fit_.diagnostics);
        }
        metric_->measure(held_);
        pass_on(std::exchange(held_, {}), sink);
    }

private:
    void pass_on(const Block& block, const BlockSink& sink) {
        fit_.count(block);
        if (on_block_) on_block_(block);
        if (sink) sink(block);
    }

    Fit& fit_;
    const BlockSink& on_block_;
    Block held_;
    std::optional<Metric> metric_;
};

}  // namespace

void check_problem(const Problem& problem) {
    check_simulations(problem.settings.simulations);
    if (problem.prior.size() == 0) {
        throw InputError("there is no parameter to fit", "give at least one prior, such as beta = \"uniform(0, 1)\"");
    }
    if (problem.simulator.observations().empty()) throw InputError("there are no observations to fit", "add some data");
    if (problem.settings.distance == Distance::likelihood) problem.simulator.require_likelihood();
}

Fit empty_fit(const Problem& problem) {
    return {problem.settings, problem.prior.names(), problem.prior, problem.simulator.observations()};
}

Fit sample(const Problem& problem, const Executor& executor, const BlockSink& on_block, int threads) {
    check_problem(problem);
    Fit fit = empty_fit(problem);
    Measurer measurer(fit, on_block);
    const BatchRunner run_batch = [&](const BatchRequest& batch, const BlockSink& sink) {
        executor(batch, [&](const Block& block) { measurer.take(block, sink); });
        measurer.flush(sink);
        return fit.is_complete = fit.simulations == batch.end;
    };
    if (problem.settings.method == Method::smc) {
        run_smc(problem, run_batch, threads, fit);
    } else {
        run_batch({0, problem.settings.simulations}, {});
    }
    return fit;
}

Fit adopt(Fit fit, const std::function<void(const BlockSink&)>& source, const BlockSink& on_block) {
    Measurer measurer(fit, on_block);
    source([&](const Block& block) { measurer.take(block, {}); });
    measurer.flush({});
    fit.settings.simulations = fit.simulations;
    return fit;
}

}  // namespace isard::abc
