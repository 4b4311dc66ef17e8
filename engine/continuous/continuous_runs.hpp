#pragma once

#include <array>
#include <functional>
#include <queue>

#include "engine/continuous/delay_history.hpp"

namespace isard::engine::continuous {

/// Runs that each keep their own time. They go from stop to stop: an event, a change of season, or a discontinuity
/// that a lag repeats. This does what happens at the stops; the jumps or the solver take the runs between them.
class ContinuousRuns {
public:
    ContinuousRuns(const Plan& shared, const Batch& batch, Results& results);

    /// Gives free lanes to waiting runs, if enough are free to be worth it. Returns those lanes.
    LaneSet refill();
    [[nodiscard]] bool is_done() const { return runs.alive == 0 && next_run_ == batch_.indices.size(); }
    /// For runs that have reached a stop, or in which a condition has changed: fires their events, reports the
    /// outputs that are due, and sets their next stop.
    void arrive(LaneSet arrived);
    /// Reports the lane's output points at its next output time. The outputs must have been computed.
    void report_outputs(std::size_t lane);
    /// Makes the lane stop wherever a lag will read the formula's value at `time`.
    void propagate_discontinuity(std::size_t formula, std::size_t lane, double time);

    const Plan& plan;
    Runs runs;
    DelayHistory history;
    Row next_stop{};
    Row next_output_time{};
    /// Lanes whose latest stop was not only for a lag, so that their slopes may have jumped there.
    LaneSet discontinuous = 0;
    LaneSet fixed_suspects = 0;

private:
    struct Schedule {
        std::size_t next_output = 0;
        std::size_t next_period = 0;
        double next_event = 0;
        double stops_made = 0;
        std::priority_queue<double, std::vector<double>, std::greater<>> own_stops;
    };

    void enter_period(std::size_t lane);
    void begin_history(LaneSet starting);
    void set_next_stop(std::size_t lane);

    const Batch& batch_;
    std::size_t next_run_ = 0;
    LaneSet starting_ = 0;
    std::array<Schedule, lanes> schedules_;
};

}  // namespace isard::engine::continuous
