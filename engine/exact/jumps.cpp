#include "engine/exact/jumps.hpp"

#include <fmt/core.h>

#include <cmath>

#include "engine/exact/kernels.hpp"
#include "engine/lanes/events.hpp"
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
    draw_clocks(runs_.streams, fresh, jumps_made_, runs_.rows[plan_.clock], unused);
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
    const LaneSet moving = runs_.alive & ~unsettled;
    const LaneSet due = run_clocks(moving, running_totals_.back(), continuous_runs_.next_stop, rows[plan_.layout.time],
                                   rows[plan_.clock]);
    Row fractions;
    draw_clocks(runs_.streams, due, jumps_made_, rows[plan_.clock], fractions);
    apply_jumps(plan_.channels, due, fractions, running_totals_.data(), rows);

    for_each_lane(due & lanes_above(jumps_made_, max_steps), [&](std::size_t lane) {
        runs_.fail(lane, plan_.model.compartments.front().place,
                   fmt::format("the run has had more than {:g} events; so many need the binomial engine", max_steps));
    });
    return (runs_.alive & ~due) | (plan_.has_conditions ? changed_conditions(runs_, due) : 0);
}

void Jumps::jump(LaneSet due) {
    Row* rows = runs_.rows.data();
    add_up_rates(plan_.channels, rows, running_totals_.data());
    Row fractions;
    draw_clocks(runs_.streams, due, jumps_made_, rows[plan_.clock], fractions);
    apply_jumps(plan_.channels, due & lanes_above(running_totals_.back(), 0), fractions, running_totals_.data(), rows);
}

}  // namespace isard::engine::exact
