#include "engine/binomial/lane_group.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "engine/binomial/exchanges.hpp"
#include "engine/lanes/events.hpp"
#include "engine/lanes/instructions.hpp"
#include "engine/lanes/reordering.hpp"
#include "engine/run_errors.hpp"
#include "support/random.hpp"

namespace isard::engine::binomial {

void LaneGroup::start(const Batch& batch, std::size_t& next) {
    runs_.stop_all();
    runs_.streams.step = 0;
    runs_.admit(batch, next);
    progress_ = {};
    refresh();
}

/// After the lanes have been given other runs.
void LaneGroup::refresh() {
    history_.resize_for(runs_);
    next_event_ = next_timed_event(runs_, all_lanes);
    is_prepared_ = false;
    occupied_.forget();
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

void LaneGroup::sort_by_occupancy(std::span<LaneGroup> groups) {
    std::vector<Runs*> runs;
    for (LaneGroup& group : groups) {
        if (group.runs_.alive != 0) runs.push_back(&group.runs_);
    }
    const Exchanges exchanges = exchanges_by_occupancy(runs);
    if (exchanges.empty()) return;
    std::vector<Row*> tables;
    std::vector<DelayHistory*> histories;
    for (LaneGroup& group : groups) {
        if (group.runs_.alive == 0) continue;
        tables.push_back(group.runs_.rows.data());
        histories.push_back(&group.history_);
    }
    const Layout& layout = runs.front()->plan->layout;
    exchange_rows(exchanges, tables, layout.end);
    DelayHistory::rearrange(
        histories, groups.front().plan_->recordings, runs.front()->streams.step,
        [&](std::span<Row* const> rings, std::size_t count) { exchange_rows(exchanges, rings, count); });
    for (const auto& [a, b] : exchanges) {
        std::swap(runs[a / lanes]->positions[a % lanes], runs[b / lanes]->positions[b % lanes]);
        std::swap(runs[a / lanes]->streams.simulations[a % lanes], runs[b / lanes]->streams.simulations[b % lanes]);
    }
    for (LaneGroup& group : groups) {
        group.runs_.alive = lanes_where(group.runs_.rows[layout.alive]);
        group.refresh();
    }
}

void LaneGroup::reorder(std::span<LaneGroup> groups, std::span<const std::size_t> ancestors) {
    const auto live = std::ranges::find_if(groups, [](const LaneGroup& group) { return group.runs_.alive != 0; });
    if (live == groups.end()) return;
    const Layout& layout = live->plan_->layout;
    const std::uint32_t step = live->runs_.streams.step;
    const Progress progress = live->progress_;
    std::vector<Row*> tables;
    std::vector<DelayHistory*> histories;
    for (LaneGroup& group : groups) {
        tables.push_back(group.runs_.rows.data());
        histories.push_back(&group.history_);
    }
    Reordering reordering(ancestors);
    reordering.apply(tables, layout.end);
    DelayHistory::rearrange(histories, live->plan_->recordings, step,
                            [&](std::span<Row* const> rings, std::size_t count) { reordering.apply(rings, count); });
    for (LaneGroup& group : groups) {
        // A group whose runs had all failed has stood still since.
        group.runs_.streams.step = step;
        group.progress_ = progress;
        group.runs_.alive = lanes_where(group.runs_.rows[layout.alive]);
        group.refresh();
    }
}

void LaneGroup::advance_to(std::uint32_t step, TransitionScratch& scratch) {
    while (runs_.alive != 0) {
        if (!progress_.has_begun_step) begin_step();
        if (runs_.streams.step >= step) return;
        finish_step(scratch);
    }
}

void LaneGroup::begin_step() {
    const Plan& plan = *plan_;
    const std::uint32_t step = runs_.streams.step;
    set_time();
    const bool has_timed_event = is_due(next_event_, step * plan.model.step);
    const bool has_outputs = plan.output_steps[progress_.next_output_step].step == step;
    if (has_timed_event || has_outputs || plan.do_conditions_read_lags || step == 0 || history_.reads_present()) {
        history_.load_lags(runs_);
    } else {
        for (const std::size_t lag : progress_.step_plan->lags_read) history_.load_lag(runs_, lag);
    }
    if (has_timed_event || plan.has_conditions) {
        if (fire_events(runs_, all_lanes, has_timed_event, [this] { history_.load_lags(runs_); }) != 0)
            occupied_.note_event();
    }
    if (has_timed_event) next_event_ = next_timed_event(runs_, all_lanes);
    if (has_outputs) report_outputs();
    progress_.has_begun_step = true;
}

/// With the seasons and the series.
void LaneGroup::set_time() {
    const Plan& plan = *plan_;
    const std::uint32_t step = runs_.streams.step;
    Row* rows = runs_.rows.data();
    std::size_t& change = progress_.next_season_change;
    if (change < plan.season_changes.size() && plan.season_changes[change].step == step) {
        progress_.step_plan = &plan.steps[plan.season_changes[change++].plan];
        const std::vector<bool>& seasons = progress_.step_plan->seasons;
        for (std::size_t i = 0; i < seasons.size(); ++i) rows[plan.layout.seasons + i].fill(seasons[i] ? 1 : 0);
        is_prepared_ = false;
        occupied_.forget();
    }
    rows[plan.layout.time].fill(step * plan.model.step);
    for (std::size_t i = 0; i < plan.model.series.size(); ++i) {
        rows[plan.layout.series + i].fill(plan.model.series[i].value_at((step + step_tolerance) * plan.model.step));
    }
}

void LaneGroup::report_outputs() {
    const Plan& plan = *plan_;
    const Plan::OutputStep& output_step = plan.output_steps[progress_.next_output_step++];
    const Program& outputs = plan.outputs[output_step.program];
    runs_.compute(outputs);
    for_each_lane(runs_.alive, [&](std::size_t lane) {
        double* values = runs_.values_of(lane);
        for (std::size_t output_point = output_step.first_point; output_point < output_step.end_point; ++output_point) {
            values[output_point] = runs_.rows[outputs.result(output_point - output_step.first_point)][lane];
        }
    });
}

void LaneGroup::finish_step(TransitionScratch& scratch) {
    if (runs_.alive == 0) return;
    const StepPlan& plan = *progress_.step_plan;
    Row* rows = runs_.rows.data();
    if (!std::exchange(is_prepared_, true)) {
        plan.program.prepare(rows);
        fixed_suspects_ = plan.checks.fixed_suspects(runs_);
    }
    const StepDraws& draws = occupied_.compute_rates(plan, runs_);
    const std::vector<Recording>& recordings = plan_->recordings;
    std::size_t& recording = progress_.recording;
    if (recording + 1 < recordings.size() && recordings[recording + 1].step == runs_.streams.step) ++recording;
    history_.record(runs_, plan, recordings[recording].formulas);
    plan.checks.enforce(runs_, all_lanes, fixed_suspects_);
    if (!draws.mothers.empty()) count_mothers(draws.mothers, rows);
    bool is_too_many = draw_transitions(draws.flows, runs_.streams, rows, scratch);
    if (!draws.mothers.empty()) {
        discount_mothers(draws.mothers, rows);
        is_too_many |= draw_transitions(draws.births, runs_.streams, rows, scratch);
    }
    is_too_many |= update_pools();
    if (is_too_many) runs_.fail_if_too_many(all_lanes);
    ++runs_.streams.step;
    progress_.has_begun_step = false;
}

/// Returns whether any pool is now above its limit.
bool LaneGroup::update_pools() {
    Row* rows = runs_.rows.data();
    const Row& alive = rows[runs_.plan->layout.alive];
    bool is_too_much = false;
    for (const auto& [from, to] : progress_.step_plan->pools) {
        for (std::size_t lane = 0; lane < lanes; ++lane) rows[to][lane] = alive[lane] != 0 ? rows[from][lane] : 0;
        is_too_much |= lanes_outside(rows, {&to, 1}, 0, max_rate) != 0;
    }
    for (const auto& [from, to] : progress_.step_plan->pool_flux) {
        for (std::size_t lane = 0; lane < lanes; ++lane) rows[to][lane] += rows[from][lane];
    }
    return is_too_much;
}

}  // namespace isard::engine::binomial
