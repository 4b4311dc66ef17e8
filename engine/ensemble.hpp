// Runs that pause, so that a particle filter can weigh and resample them. The two operations are those of the R package
// dust2: run to a time, and reorder.
#pragma once

#include <memory>
#include <span>
#include <vector>

#include "engine/engine.hpp"

namespace isard::engine {

/// A batch's runs, each in a slot that is at first its position in the batch. Use it from one thread at a time.
///
/// A slot that always keeps its own run gives the bits of Engine::run(), at whatever times it pauses. Random streams
/// stay with the slot, so if the batch's indices all differ, copies of a run are independent given its past.
class Ensemble {
public:
    /// Starts the runs and advances them to time 0. The engine must outlive the ensemble; the batch need not.
    /// A batch with `should_stop` is a std::invalid_argument.
    Ensemble(const Engine& engine, const Batch& batch);
    Ensemble(Ensemble&&) noexcept;
    Ensemble& operator=(Ensemble&&) noexcept;
    ~Ensemble();

    [[nodiscard]] std::size_t size() const { return size_; }
    /// The latest time that was asked for.
    [[nodiscard]] double time() const { return time_; }
    /// How many of the engine's output points are reached. The binomial engine goes on to the next whole step, so there
    /// they include later points on the same step.
    [[nodiscard]] std::size_t reached() const;

    /// Fires the events at `time` and reports its output points. Runs end at the last output point, so later times add
    /// nothing. A time before time() is a std::invalid_argument.
    void advance_to(double time);
    /// Gives slot i all of the run in slot ancestors[i]: its state, parameters, past values, warning and failure.
    /// Anything but one existing slot for each slot is a std::invalid_argument, and changes nothing.
    void reorder(std::span<const std::size_t> ancestors);
    /// As reorder(), but with any number of ancestors above 0, which becomes the size. If that changes, an advance
    /// before the next reseed() is a std::logic_error, since a new slot has no stream.
    void resample(std::span<const std::size_t> ancestors);
    /// Gives slot i the random stream of this seed and indices[i]. A run's future then depends only on its state and on
    /// that stream, so one line of ancestors can be run again alone. The stream must not have been used before.
    /// Anything but one index for each slot is a std::invalid_argument.
    void reseed(std::uint64_t seed, std::span<const std::uint64_t> indices);

    /// What the slot's run reported at an output point, or NaN if it had failed. It takes constant time for points
    /// reached since the last reorder. A slot that does not exist or a point not yet reached is a std::out_of_range.
    [[nodiscard]] double value(std::size_t slot, std::size_t point) const;
    /// The same for every slot.
    void copy_values(std::size_t point, std::span<double> values) const;
    /// A slot's values at all the points reached.
    [[nodiscard]] std::vector<double> trajectory(std::size_t slot) const;
    /// In order of slot, which is each one's `run`. A solver looks to the end of its step, so with one a failure may be
    /// dated after time(), and the values within that step are NaN, as in a whole run.
    [[nodiscard]] const std::vector<RunError>& failures() const;
    [[nodiscard]] const std::vector<RunError>& warnings() const;

private:
    struct Storage;
    /// Values stay where they were reported and are traced back through these, since copying them at each reorder
    /// would take time in the square of their number.
    struct Generation {
        std::size_t reached;  ///< the points before this one were reported in the ancestors' slots
        std::vector<std::size_t> ancestors;
    };

    void resize(std::size_t size);
    void require_slot(std::size_t slot) const;
    void require_point(std::size_t point) const;
    [[nodiscard]] double asked_value(std::size_t slot, std::size_t point) const;
    [[nodiscard]] double plain_value(std::size_t slot, std::size_t point) const;
    [[nodiscard]] double stored_value(std::size_t slot, std::size_t point) const;

    std::size_t size_;
    std::size_t point_count_;  ///< of the engine's plain points, which the other members count too
    const Increases* increases_;
    double time_ = 0;
    std::size_t reached_ = 0;
    bool needs_streams_ = false;
    std::vector<Generation> generations_;
    std::unique_ptr<Storage> storage_;
};

}  // namespace isard::engine
