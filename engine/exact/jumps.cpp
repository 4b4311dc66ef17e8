#include "engine/exact/jumps.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "engine/lanes/events.hpp"
#include "engine/lanes/instructions.hpp"
#include "engine/run_errors.hpp"

namespace isard::engine::exact {

Jumps::Jumps(continuous::ContinuousRuns& continuous_runs)
    : continuous_runs_(continuous_runs),
      plan_(continuous_runs.plan),
      runs_(continuous_runs.runs),
      running_totals_(plan_.channels.size() + 1) {}

void Jumps::start(LaneSet fresh) {
    for_each_lane(fresh, [&](std::size_t lane) { jumps_made_[lane] = 0; });
    Row unused;
    draw_clocks(runs_.streams, substreams_, fresh, jumps_made_, runs_.rows[plan_.clock], unused);
}

void Jumps::save(std::size_t lane, Saved& saved) const {
    saved = {runs_.rows[plan_.clock][lane], continuous_runs_.hazard_to_pause[lane], jumps_made_[lane]};
}

void Jumps::restore(std::size_t lane, const Saved& saved, std::uint32_t substream) {
    runs_.rows[plan_.clock][lane] = saved.clock;
    continuous_runs_.hazard_to_pause[lane] = saved.hazard_to_pause;
    jumps_made_[lane] = saved.jumps_made;
    substreams_[lane] = substream;
}

void Jumps::redraw_clocks(LaneSet restored) {
    Row& clocks = runs_.rows[plan_.clock];
    Row unused;
    draw_clocks(runs_.streams, substreams_, restored, jumps_made_, clocks, unused);
    for_each_lane(restored, [&](std::size_t lane) { clocks[lane] += continuous_runs_.hazard_to_pause[lane]; });
}

/// Returns those of the runs whose next jump and next stop both come after the pause.
LaneSet Jumps::hold_at_pause(LaneSet moving) {
    for_each_lane(moving & continuous_runs_.after_pause(continuous_runs_.next_stop), [&](std::size_t lane) {
        const double wait = std::max(0.0, *continuous_runs_.pause_time - runs_.time_in(lane));
        const double hazard = running_totals_.back()[lane] * wait;
        if (runs_.rows[plan_.clock][lane] < hazard) return;
        continuous_runs_.hazard_to_pause[lane] = hazard;
        continuous_runs_.pausing |= lane_bit(lane);
    });
    return continuous_runs_.pausing;
}

void Jumps::note_lagged_changes() {
    plan_.recorded->run(runs_.rows.data());
    for (std::size_t formula = 0; formula < plan_.lagged.size(); ++formula) {
        const Row& values = runs_.rows[plan_.recorded->result(formula)];
        for_each_lane(runs_.alive, [&](std::size_t lane) {
            const double now = runs_.time_in(lane);
            const double before = continuous_runs_.history.latest(formula, lane, now);
            if (values[lane] == before || (std::isnan(values[lane]) && std::isnan(before))) return;
            continuous_runs_.history.add(runs_, formula, lane, now, 0, {values[lane]});
            continuous_runs_.propagate_discontinuity(formula, lane, now);
        });
    }
}

LaneSet Jumps::advance(LaneSet arrived) {
    Row* rows = runs_.rows.data();
    // An action can make true the condition of an event above it.
    const LaneSet unsettled = plan_.has_conditions && arrived != 0 ? changed_conditions(runs_, arrived) : 0;
    if (!plan_.lagged.empty()) note_lagged_changes();
    plan_.rates->run(rows);
    plan_.checks.enforce(runs_, ~unsettled, continuous_runs_.fixed_suspects);
    add_up_rates(plan_.channels, rows, running_totals_.data());
    const LaneSet held = continuous_runs_.pause_time ? hold_at_pause(runs_.alive & ~unsettled) : 0;
    const LaneSet moving = runs_.alive & ~unsettled & ~held;
    const LaneSet due = run_clocks(moving, running_totals_.back(), continuous_runs_.next_stop, rows[plan_.layout.time],
                                   rows[plan_.clock]);
    Row fractions;
    draw_clocks(runs_.streams, substreams_, due, jumps_made_, rows[plan_.clock], fractions);
    apply_jumps(plan_.channels, due, fractions, running_totals_.data(), rows);

    for_each_lane(due & lanes_above(jumps_made_, max_steps), [&](std::size_t lane) {
        runs_.fail(lane, plan_.model.compartments.front().place,
                   fmt::format("the run has had more than {:g} events; so many need the binomial engine", max_steps));
    });
    return (runs_.alive & ~due & ~held) | (plan_.has_conditions ? changed_conditions(runs_, due) : 0);
}

void Jumps::jump(LaneSet due) {
    Row* rows = runs_.rows.data();
    add_up_rates(plan_.channels, rows, running_totals_.data());
    Row fractions;
    draw_clocks(runs_.streams, substreams_, due, jumps_made_, rows[plan_.clock], fractions);
    apply_jumps(plan_.channels, due & lanes_above(running_totals_.back(), 0), fractions, running_totals_.data(), rows);
}

}  // namespace isard::engine::exact
