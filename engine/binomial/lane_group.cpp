#include "engine/binomial/lane_group.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "engine/lanes/events.hpp"
#include "engine/lanes/instructions.hpp"
#include "engine/run_errors.hpp"
#include "support/random.hpp"

namespace isard::engine::binomial {

void LaneGroup::start(const Batch& batch, std::size_t& next) {
    for_each_lane(runs_.alive, [&](std::size_t lane) { runs_.stop(lane); });
    runs_.streams.step = 0;
    runs_.admit(batch, next);
    next_season_change_ = 0;
    next_output_step_ = 0;
    refresh();
}

/// After the lanes have been given other runs.
void LaneGroup::refresh() {
    history_.resize_for(runs_);
    next_event_ = next_timed_event(runs_, all_lanes);
    is_prepared_ = false;
    for (const Plan::EventPlan& event : runs_.plan->events) {
        if (event.condition) event.condition->prepare(runs_.rows.data());
    }
}

void LaneGroup::merge_from(LaneGroup& other) {
    std::vector<std::pair<std::size_t, std::size_t>> moves;
    for_each_lane(other.runs_.alive, [&](std::size_t from) {
        if (runs_.alive == all_lanes) return;
        const auto to = static_cast<std::size_t>(std::countr_one(runs_.alive));
        for (RowId row = 0; row < plan_->layout.end; ++row) runs_.rows[row][to] = other.runs_.rows[row][from];
        runs_.positions[to] = other.runs_.positions[from];
        runs_.streams.simulations[to] = other.runs_.streams.simulations[from];
        runs_.alive |= lane_bit(to);
        other.runs_.stop(from);
        moves.emplace_back(from, to);
    });
    refresh();
    for (const auto& [from, to] : moves) history_.copy_lane(other.history_, from, to, runs_.streams.step);
}

void LaneGroup::advance_to(std::uint32_t end, TransitionScratch& scratch) {
    const Plan& plan = *plan_;
    for (std::uint32_t& step = runs_.streams.step; step < end && runs_.alive != 0; ++step) {
        enter_step();
        const bool has_timed_event = is_due(next_event_, step * plan.model.step);
        const bool has_outputs = plan.output_steps[next_output_step_].step == step;
        if (has_timed_event || has_outputs || plan.has_conditions || step == 0 || history_.reads_present()) {
            history_.load_lags(runs_);
        } else {
            for (const std::size_t lag : step_plan_->lags_read) history_.load_lag(runs_, lag);
        }
        if (has_timed_event || plan.has_conditions) {
            fire_events(runs_, all_lanes, has_timed_event, [this] { history_.load_lags(runs_); });
        }
        if (has_timed_event) next_event_ = next_timed_event(runs_, all_lanes);
        if (has_outputs) report_outputs();
        if (step < plan.last_step) take_step(scratch);
    }
}

void LaneGroup::enter_step() {
    const Plan& plan = *plan_;
    const std::uint32_t step = runs_.streams.step;
    Row* rows = runs_.rows.data();
    if (next_season_change_ < plan.season_changes.size() && plan.season_changes[next_season_change_].step == step) {
        step_plan_ = &plan.steps[plan.season_changes[next_season_change_++].plan];
        for (std::size_t i = 0; i < step_plan_->seasons.size(); ++i)
            rows[plan.layout.seasons + i].fill(step_plan_->seasons[i] ? 1 : 0);
        is_prepared_ = false;
    }
    if (!std::exchange(is_prepared_, true)) {
        step_plan_->program->prepare(rows);
        fixed_suspects_ = step_plan_->checks.fixed_suspects(runs_);
    }
    rows[plan.layout.time].fill(step * plan.model.step);
    for (std::size_t i = 0; i < plan.model.series.size(); ++i) {
        rows[plan.layout.series + i].fill(plan.model.series[i].value_at((step + step_tolerance) * plan.model.step));
    }
}

void LaneGroup::report_outputs() {
    const Plan& plan = *plan_;
    const Plan::OutputStep& output_step = plan.output_steps[next_output_step_++];
    const Program& outputs = plan.outputs[output_step.program];
    runs_.compute(outputs);
    for_each_lane(runs_.alive, [&](std::size_t lane) {
        double* values = runs_.values_of(lane);
        for (std::size_t output_point = output_step.first_point; output_point < output_step.end_point; ++output_point) {
            values[output_point] = runs_.rows[outputs.result(output_point - output_step.first_point)][lane];
        }
    });
}

void LaneGroup::take_step(TransitionScratch& scratch) {
    const StepPlan& plan = *step_plan_;
    Row* rows = runs_.rows.data();
    plan.program->run(rows);
    history_.record(runs_, plan);
    plan.checks.enforce(runs_, all_lanes, fixed_suspects_);
    if (!plan.mothers.empty()) count_mothers(plan.mothers, rows);
    bool is_too_many = draw_transitions(plan.flows, runs_.streams, rows, scratch);
    if (!plan.mothers.empty()) {
        discount_mothers(plan.mothers, rows);
        is_too_many |= draw_transitions(plan.births, runs_.streams, rows, scratch);
    }
    is_too_many |= update_pools();
    if (is_too_many) runs_.fail_if_too_many(all_lanes);
}

/// Returns whether any pool is now above its limit.
bool LaneGroup::update_pools() {
    Row* rows = runs_.rows.data();
    const Row& alive = rows[runs_.plan->layout.alive];
    bool is_too_much = false;
    for (const auto& [from, to] : step_plan_->pools) {
        for (std::size_t lane = 0; lane < lanes; ++lane) rows[to][lane] = alive[lane] != 0 ? rows[from][lane] : 0;
        is_too_much |= lanes_outside(rows, {&to, 1}, 0, max_rate) != 0;
    }
    for (const auto& [from, to] : step_plan_->pool_flux) {
        for (std::size_t lane = 0; lane < lanes; ++lane) rows[to][lane] += rows[from][lane];
    }
    return is_too_much;
}

}  // namespace isard::engine::binomial
