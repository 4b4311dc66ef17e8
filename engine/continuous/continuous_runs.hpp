#pragma once

#include <array>
#include <functional>
#include <optional>
#include <queue>

#include "engine/continuous/delay_history.hpp"
#include "engine/continuous/jump_history.hpp"

namespace isard::engine::continuous {

/// Runs that each keep their own time. They go from stop to stop: an event, a change of season, or for the solver
/// a discontinuity that a lag repeats. This does what happens at the stops; the jumps or the solver take the runs
/// between them.
class ContinuousRuns {
public:
    struct Schedule {
        std::size_t next_output = 0;
        std::size_t next_period = 0;
        double next_event = 0;
        double stops_made = 0;
        std::priority_queue<double, std::vector<double>, std::greater<>> own_stops;
    };
    /// A run out of its lane.
    struct Saved {
        std::vector<double> rows;  ///< those of the layout
        Schedule schedule;
        DelayHistory::Saved history;
        JumpHistory::Saved jump_history;
        double next_stop = 0;
        bool is_discontinuous = false;
    };

    ContinuousRuns(const Plan& shared, const Batch& batch, Results& results);

    /// Starts the batch's runs from position `next` on in the free lanes, and moves `next` past them.
    /// Returns those lanes, which need arrive().
    LaneSet admit(std::size_t& next);
    /// These two swap the run's history and schedule with the other side's, so they cost little however long those are.
    void save(std::size_t lane, Saved& saved);
    void restore(std::size_t lane, std::size_t position, Saved& saved);
    /// Call it after restoring runs, since they bring other parameters.
    void prepare_programs();
    /// The lanes in which those times are after the pause, by more than rounding error.
    [[nodiscard]] LaneSet after_pause(const Row& times) const;
    /// For runs that have reached a stop, or in which a condition has changed: fires their events, reports the
    /// outputs that are due, and sets their next stop.
    void arrive(LaneSet arrived);
    /// Reports the lane's output points at its next output time. The outputs must have been computed.
    void report_outputs(std::size_t lane);
    /// Makes the lane stop wherever a lag will read the formula's value at `time`.
    void propagate_discontinuity(std::size_t formula, std::size_t lane, double time);

    const Plan& plan;
    Runs runs;
    DelayHistory history;      ///< with a solver
    JumpHistory jump_history;  ///< without one
    Row next_stop{};
    Row next_output_time{};
    /// Lanes whose latest stop was not only for a lag, so that their slopes may have jumped there.
    LaneSet discontinuous = 0;
    LaneSet fixed_suspects = 0;
    bool has_new_runs = false;  ///< since the jumps last prepared their own programs
    std::optional<double> pause_time;
    /// Lanes that the jumps or the solver have held back, since their next move would pass the pause.
    LaneSet pausing = 0;
    /// In those lanes, how much of the clock runs down between the run's time and the pause.
    Row hazard_to_pause{};

private:
    void enter_period(std::size_t lane);
    void swap_history(std::size_t lane, Saved& saved);
    void load_lags(LaneSet among);
    void reload_lags(LaneSet among);
    void follow_lags(std::size_t lane);
    void look_ahead(std::size_t lane);
    void begin_history(LaneSet starting);
    void set_next_stop(std::size_t lane);

    const Batch& batch_;
    LaneSet starting_ = 0;
    std::array<Schedule, lanes> schedules_;
};

}  // namespace isard::engine::continuous
