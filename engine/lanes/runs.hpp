#pragma once

#include <array>
#include <string>
#include <vector>

#include "engine/lanes/common_plan.hpp"
#include "engine/lanes/draws.hpp"
#include "support/random.hpp"

namespace isard::engine {

/// The state of the runs that share a set of lanes.
struct Runs {
    Runs(const CommonPlan& shared, Results& reported);

    [[nodiscard]] std::size_t alive_count() const { return static_cast<std::size_t>(std::popcount(alive)); }
    [[nodiscard]] double time_in(std::size_t lane) const { return rows[plan->layout.time][lane]; }
    /// Where the lane's run reports its values.
    [[nodiscard]] double* values_of(std::size_t lane) const;

    /// Starts the batch's runs from position `next` on in the free lanes, and moves `next` past them.
    /// Returns those lanes. A run may fail at once.
    LaneSet admit(const Batch& batch, std::size_t& next);
    /// Computes a program that shares its rows with others.
    void compute(const Program& program);
    /// For an event's draws, which are made one lane at a time.
    RandomStream event_stream(std::size_t lane, std::uint32_t site);
    /// Empties the lane, so that it draws nothing more.
    void stop(std::size_t lane);
    /// The same for all lanes, in one pass over the rows.
    void stop_all();
    /// Stops the lane's run, if it still goes on, and reports why.
    void fail(std::size_t lane, const Place& place, const std::string& problem);
    void fail_if_too_many(LaneSet among);
    /// Stops the lane's run if the batch's should_stop says so of its first `reported` values.
    void apply_stopping_rule(const Batch& batch, std::size_t lane, std::size_t reported);

    const CommonPlan* plan;
    Results* results;
    std::vector<Row> rows;
    LaneSet alive = 0;
    Streams streams;
    std::array<std::size_t, lanes> positions{};      ///< of each lane's run in its batch
    std::array<std::uint32_t, lanes> event_draws{};  ///< made so far, where there is no step to tell them apart

private:
    void take_starting_values(LaneSet fresh);
};

}  // namespace isard::engine
