#pragma once

#include <stdexcept>
#include <utility>

#include "engine/engine.hpp"

namespace isard::engine {

/// What an engine implements: the runs of one batch, each in the slot of its position. It writes values, failures and
/// warnings to the batch's Results, by slot. A whole run is a single advance to infinity.
class Runner {
public:
    virtual ~Runner() = default;

    /// Takes every run to `time`, which never falls, and returns how many output points are now reached. It reports no
    /// later one. Once it has reached them all, no function is called again.
    virtual std::size_t advance_to(double time) = 0;
    /// Gives slot i the run that was in slot ancestors[i], but not its random numbers, nor any that it drew ahead.
    /// The list is valid, and an advance came first. The caller reorders the Results.
    virtual void reorder(std::span<const std::size_t> ancestors) = 0;
    /// Adds empty slots at the end, or drops the last ones. The batch and the Results have room for them all. An
    /// advance came first, and reseed() follows before the next.
    virtual void resize(std::size_t size) = 0;
    /// The batch's seed and indices have changed. From now on each run's draws must depend only on those and on the
    /// run itself, so what it drew ahead is drawn again. An advance came first.
    virtual void reseed() = 0;
};

/// An engine that compiles its model once, to a Plan that all its runners read.
template <class Plan, class PlanRunner>
class PlannedEngine final : public Engine {
public:
    template <class... Arguments>
    explicit PlannedEngine(Arguments&&... arguments) : plan_(std::forward<Arguments>(arguments)...) {}

    [[nodiscard]] std::span<const OutputPoint> plain_points() const override { return plan_.output_points; }

private:
    [[nodiscard]] std::unique_ptr<Runner> make_runner(const Batch& batch, Results& results) const override {
        if (batch.parameters.size() < batch.indices.size() * plan_.model.parameters.size())
            throw std::invalid_argument("a batch needs every free parameter of every run");
        return std::make_unique<PlanRunner>(plan_, batch, results);
    }

    Plan plan_;
};

/// Runners report in any order, and Results promises the order of the runs.
void sort_by_run(Results& results);

}  // namespace isard::engine
