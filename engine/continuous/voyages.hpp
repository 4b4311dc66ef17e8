#pragma once

#include <array>
#include <functional>
#include <queue>

#include "engine/continuous/pasts.hpp"

namespace isard::engine::continuous {

/// Runs that each keep their own time. They go from stop to stop: an event, a change of season, a lag's echo of one.
/// This does what happens at the stops; the jumps or the solver take the runs between them.
class Voyages {
public:
    Voyages(const Plan& shared, const Batch& batch, Results& results);

    /// Gives free lanes to waiting runs, if enough are free to be worth it. Returns those lanes.
    LaneSet refill();
    [[nodiscard]] bool is_done() const { return runs.alive == 0 && next_run_ == batch_.indices.size(); }
    /// For runs that have reached a stop, or in which a condition has changed: fires their events, takes the probes
    /// that are due, and sets their next stop.
    void arrive(LaneSet arrived);
    /// Reports the lane's probes at its next probe's time. The outputs must have been computed.
    void take_probes(std::size_t lane);
    /// Makes the lane stop wherever a lag will read the formula's value at `time`.
    void echo(std::size_t formula, std::size_t lane, double time);

    const Plan& plan;
    Runs runs;
    Pasts pasts;
    Row next_stop{};
    Row next_probe_time{};
    /// Lanes whose latest stop was more than an echo, so that their slopes may have jumped there.
    LaneSet jolted = 0;
    LaneSet fixed_suspects = 0;

private:
    struct Agenda {
        std::size_t next_probe = 0;
        std::size_t next_period = 0;
        double next_event = 0;
        double stops_made = 0;
        std::priority_queue<double, std::vector<double>, std::greater<>> own_stops;
    };

    void enter_period(std::size_t lane);
    void begin_pasts(LaneSet starting);
    void set_next_stop(std::size_t lane);

    const Batch& batch_;
    std::size_t next_run_ = 0;
    LaneSet starting_ = 0;
    std::array<Agenda, lanes> agendas_;
};

}  // namespace isard::engine::continuous
