#include "engine/continuous/continuous_runs.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <limits>
#include <utility>

#include "engine/lanes/events.hpp"
#include "engine/lanes/instructions.hpp"
#include "engine/run_errors.hpp"

namespace isard::engine::continuous {

ContinuousRuns::ContinuousRuns(const Plan& shared, const Batch& batch, Results& results)
    : plan(shared), runs(shared, results), history(shared), jump_history(shared), batch_(batch) {}

LaneSet ContinuousRuns::admit(std::size_t& next) {
    starting_ = runs.admit(batch_, next);
    prepare_programs();
    runs.compute(*plan.switches);
    for_each_lane(starting_, [&](std::size_t lane) {
        Schedule& schedule = schedules_[lane] = {};
        history.clear(lane);
        jump_history.clear(lane);
        next_output_time[lane] = plan.output_points.front().time;
        for (std::size_t i = 0; i < plan.switch_count; ++i) {
            const double time = runs.rows[plan.switches->result(i)][lane];
            if (!(time >= 0)) continue;
            schedule.own_stops.push(time);
            // Without a solver the rates hold from each stop on, and `t > 5` holds only just after 5.
            if (!plan.needs_solver) schedule.own_stops.push(time * (1 + 4 * time_tolerance) + 1e-100);
        }
    });
    return starting_;
}

void ContinuousRuns::save(std::size_t lane, Saved& saved) {
    saved.rows.resize(plan.layout.end);
    for (RowId row = 0; row < plan.layout.end; ++row) saved.rows[row] = runs.rows[row][lane];
    std::swap(schedules_[lane], saved.schedule);
    jump_history.complete(runs, lane_bit(lane));
    swap_history(lane, saved);
    saved.next_stop = next_stop[lane];
    saved.is_discontinuous = has_lane(discontinuous, lane);
}

void ContinuousRuns::restore(std::size_t lane, std::size_t position, Saved& saved) {
    runs.alive |= lane_bit(lane);
    runs.positions[lane] = position;
    runs.streams.simulations[lane] = batch_.indices[position];
    for (RowId row = 0; row < plan.layout.end; ++row) runs.rows[row][lane] = saved.rows[row];
    std::swap(schedules_[lane], saved.schedule);
    swap_history(lane, saved);
    follow_lags(lane);
    look_ahead(lane);
    next_stop[lane] = saved.next_stop;
    next_output_time[lane] = plan.output_points[schedules_[lane].next_output].time;
    set_lane(discontinuous, lane, saved.is_discontinuous);
}

void ContinuousRuns::prepare_programs() {
    for (const Program* program : {&*plan.outputs, &*plan.recorded}) program->prepare(runs.rows.data());
    for (const Plan::EventPlan& event : plan.events) {
        if (event.condition) event.condition->prepare(runs.rows.data());
    }
    has_new_runs = true;
    if (!plan.needs_solver) return;
    for (const Program* program : {&*plan.rates, &*plan.thresholds, &*plan.tolerances})
        program->prepare(runs.rows.data());
    fixed_suspects = plan.checks.fixed_suspects(runs);
}

LaneSet ContinuousRuns::after_pause(const Row& times) const {
    return pause_time ? lanes_above(times, *pause_time * (1 + time_tolerance)) : 0;
}

void ContinuousRuns::enter_period(std::size_t lane) {
    std::size_t& next = schedules_[lane].next_period;
    const std::size_t before = next;
    for (; next < plan.periods.size() && is_due(plan.periods[next].start, runs.time_in(lane)); ++next) {
        RowId row = plan.layout.seasons;
        for (const double value : plan.periods[next].values) runs.rows[row++][lane] = value;
        discontinuous |= lane_bit(lane);
    }
    if (next != before) follow_lags(lane);
}

void ContinuousRuns::arrive(LaneSet arrived) {
    arrived &= runs.alive;
    LaneSet timed = 0;
    for_each_lane(arrived, [&](std::size_t lane) {
        enter_period(lane);
        if (is_due(schedules_[lane].next_event, runs.time_in(lane))) timed |= lane_bit(lane);
    });
    load_lags(arrived);
    if (!plan.events.empty()) {
        discontinuous |= timed | changed_conditions(runs, arrived);
        fire_events(runs, arrived, timed != 0, [&] { reload_lags(arrived); });
    }
    for_each_lane(timed,
                  [&](std::size_t lane) { schedules_[lane].next_event = next_timed_event(runs, lane_bit(lane)); });
    begin_history(std::exchange(starting_, 0) & runs.alive);
    bool has_outputs = false;
    for_each_lane(arrived, [&](std::size_t lane) {
        while (has_lane(runs.alive, lane) && is_due(next_output_time[lane], runs.time_in(lane))) {
            if (!std::exchange(has_outputs, true)) plan.outputs->run(runs.rows.data());
            report_outputs(lane);
        }
    });
    for_each_lane(arrived & runs.alive, [&](std::size_t lane) {
        look_ahead(lane);
        set_next_stop(lane);
    });
}

void ContinuousRuns::swap_history(std::size_t lane, Saved& saved) {
    if (plan.lagged.empty()) return;
    if (plan.needs_solver) return history.swap_lane(lane, saved.history);
    jump_history.swap_lane(lane, saved.jump_history);
}

void ContinuousRuns::load_lags(LaneSet among) {
    if (plan.needs_solver) return history.load_lags(runs, among);
    jump_history.load_lags(runs, among);
}

void ContinuousRuns::reload_lags(LaneSet among) {
    if (plan.needs_solver) return history.load_lags(runs, among);
    jump_history.reload_lags(runs, among);
}

void ContinuousRuns::follow_lags(std::size_t lane) {
    if (plan.needs_solver || plan.lagged.empty()) return;
    jump_history.follow(lane, plan.periods[schedules_[lane].next_period - 1].lags_followed);
}

void ContinuousRuns::look_ahead(std::size_t lane) {
    if (!plan.needs_solver && !plan.lagged.empty()) jump_history.look_ahead(runs, lane);
}

void ContinuousRuns::begin_history(LaneSet starting) {
    if (starting == 0 || plan.lagged.empty()) return;
    plan.recorded->run(runs.rows.data());
    for (std::size_t formula = 0; formula < plan.lagged.size(); ++formula) {
        const Row& values = runs.rows[plan.recorded->result(formula)];
        for_each_lane(starting, [&](std::size_t lane) {
            if (plan.needs_solver) {
                history.add(runs, formula, lane, 0, 0, {values[lane]});
            } else {
                jump_history.begin(runs, formula, lane, values[lane]);
            }
        });
    }
}

void ContinuousRuns::report_outputs(std::size_t lane) {
    std::size_t& next = schedules_[lane].next_output;
    double* values = runs.values_of(lane);
    for (; next < plan.output_points.size() && plan.output_points[next].time == next_output_time[lane]; ++next) {
        values[next] = runs.rows[plan.outputs->result(plan.output_points[next].output)][lane];
    }
    if (next == plan.output_points.size()) return runs.stop(lane);
    next_output_time[lane] = plan.output_points[next].time;
    runs.apply_stopping_rule(batch_, lane, next);
}

void ContinuousRuns::set_next_stop(std::size_t lane) {
    Schedule& schedule = schedules_[lane];
    if (++schedule.stops_made > max_steps) {
        return runs.fail(lane, plan.model.compartments.front().place,
                         fmt::format("the run has had more than {:g} events", max_steps));
    }
    while (!schedule.own_stops.empty() && is_due(schedule.own_stops.top(), runs.time_in(lane)))
        schedule.own_stops.pop();
    double next = std::min(schedule.next_event, plan.needs_solver ? plan.end_time() : next_output_time[lane]);
    if (schedule.next_period < plan.periods.size()) next = std::min(next, plan.periods[schedule.next_period].start);
    next_stop[lane] = schedule.own_stops.empty() ? next : std::min(next, schedule.own_stops.top());
}

void ContinuousRuns::propagate_discontinuity(std::size_t formula, std::size_t lane, double time) {
    for (std::size_t lag = 0; lag < plan.history_of.size(); ++lag) {
        const double delayed = time + runs.rows[plan.layout.lag_spans + lag][lane];
        if (plan.history_of[lag] != formula || !is_due(delayed, plan.end_time())) continue;
        schedules_[lane].own_stops.push(delayed);
        next_stop[lane] = std::min(next_stop[lane], delayed);
    }
}

}  // namespace isard::engine::continuous
