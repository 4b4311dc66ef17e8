#include "engine/exact/jumps.hpp"

#include <algorithm>
#include <bit>
#include <utility>

#include "engine/lanes/instructions.hpp"
#include "engine/run_errors.hpp"

namespace isard::engine::exact {

Jumps::Jumps(continuous::ContinuousRuns& continuous_runs)
    : continuous_runs_(continuous_runs), plan_(continuous_runs.plan), runs_(continuous_runs.runs) {
    if (!plan_.jumps) return;
    lists_.emplace(plan_, runs_.rows.data());
    suspects_.resize(plan_.jumps->checked.size());
    conditions_held_.resize(plan_.jumps->conditions.size());
}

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

/// Returns the lanes in which a rate or a share is out of range.
LaneSet Jumps::compute_formulas(continuous::Changes changes) {
    const continuous::JumpPlan& plan = *plan_.jumps;
    Row* rows = runs_.rows.data();
    LaneSet suspects = 0;
    for (std::size_t i = 0; i < suspects_.size(); ++i) {
        const continuous::StagedProgram::Stage& stage = plan.formulas->stages[i];
        if ((stage.after & changes) != 0) {
            if (i == 0) stage.program.prepare(rows);
            stage.program.run(rows);
            const continuous::JumpPlan::Checked& checked = plan.checked[i];
            suspects_[i] = lanes_outside(rows, checked.shares, -share_tolerance, 1 + share_tolerance);
            if (!are_surely_within(rows, checked.rates, max_rate))
                suspects_[i] |= lanes_outside(rows, checked.rates, 0, max_rate);
        }
        suspects |= suspects_[i];
    }
    return suspects;
}

LaneSet Jumps::changed_conditions() const {
    LaneSet changed = 0;
    for (std::size_t i = 0; i < conditions_held_.size(); ++i)
        changed |= lanes_where(runs_.rows[plan_.jumps->conditions[i].value]) ^ conditions_held_[i];
    return changed;
}

/// `tallies` are those that the last turn has raised. After a stop there is none to go by.
void Jumps::record_lagged(LaneSet moving, std::optional<std::uint64_t> tallies) {
    const std::vector<continuous::JumpPlan::Recorded>& all = plan_.jumps->recorded;
    for (std::size_t formula = 0; formula < all.size(); ++formula) {
        if (!tallies || !all[formula].reads_only_tallies || (all[formula].tallies & *tallies) != 0)
            continuous_runs_.jump_history.record(runs_, formula, runs_.rows[all[formula].value], moving);
    }
}

void Jumps::fail_beyond_limit(LaneSet jumped) {
    if (jumped == 0) return;
    for_each_lane(jumped & lanes_above(jumps_made_, max_steps), [&](std::size_t lane) {
        runs_.fail(lane, plan_.model.compartments.front().place, too_many_jumps());
    });
}

/// Stops may have changed any count or condition, and lanes may hold other runs. Returns what is out of date.
continuous::Changes Jumps::prepare_turns() {
    const continuous::JumpPlan& plan = *plan_.jumps;
    for (std::size_t i = 0; i < conditions_held_.size(); ++i)
        conditions_held_[i] = lanes_where(runs_.rows[plan.conditions[i].state]);
    plan.recount->run(runs_.rows.data());
    lists_->review_counts();
    if (turns_ >= last_review_ + most_turns) {
        lists_->review_rates();
        last_review_ = turns_;
    }
    return std::exchange(continuous_runs_.has_new_runs, false) ? continuous::by_new_runs : continuous::by_stops;
}

LaneSet Jumps::advance(LaneSet /*arrived*/) {
    // Serving the runs that wait costs a few turns, however many they are. So they wait until they have lost as much.
    constexpr std::size_t turns_lost = 2;
    const continuous::JumpPlan& plan = *plan_.jumps;
    continuous::JumpHistory& history = continuous_runs_.jump_history;
    Row* rows = runs_.rows.data();
    const Turn turn{.streams = runs_.streams,
                    .substreams = substreams_,
                    .stops = continuous_runs_.next_stop,
                    .lag_changes = history.next_change(),
                    .pause = continuous_runs_.pause_time,
                    .times = rows[plan_.layout.time],
                    .clocks = rows[plan_.clock],
                    .draws = jumps_made_,
                    .hazard_to_pause = continuous_runs_.hazard_to_pause,
                    .lists = *lists_,
                    .scratch = source_totals_};
    continuous::Changes changes = prepare_turns();
    std::optional<std::uint64_t> tallies;
    const LaneSet near_limit = lanes_above(jumps_made_, max_steps - static_cast<double>(most_turns));
    const std::size_t count = runs_.alive_count();
    const std::size_t last_turn = turns_ + most_turns;
    LaneSet moving = runs_.alive;
    for (std::size_t lost = 0; moving != 0 && lost < turns_lost * count && turns_ < last_turn; ++turns_) {
        LaneSet suspects = compute_formulas(std::exchange(changes, continuous::by_jumps));
        moving &= ~changed_conditions();
        record_lagged(moving, tallies);
        suspects &= moving;
        if (suspects != 0) plan.checks.enforce(runs_, moving, suspects);
        moving &= runs_.alive;
        const Moves moves = take_turn(plan, turn, moving, suspects != 0, rows);
        fail_beyond_limit(moves.jumped & near_limit);
        tallies = moves.tallies;
        continuous_runs_.pausing |= moves.held;
        moving &= runs_.alive & ~moves.held & ~moves.stopped;
        if (const LaneSet lagging = moving & ~moves.jumped; lagging != 0)
            moving &= ~history.repeat_changes(runs_, lagging, changes);
        lost += count - static_cast<std::size_t>(std::popcount(moving));
    }
    return runs_.alive & ~moving & ~continuous_runs_.pausing;
}

void Jumps::jump(LaneSet due) {
    Row* rows = runs_.rows.data();
    running_totals_.resize(plan_.channels.size() + 1);
    add_up_rates(plan_.channels, rows, running_totals_.data());
    Row fractions;
    draw_clocks(runs_.streams, substreams_, due, jumps_made_, rows[plan_.clock], fractions);
    apply_jumps(plan_.channels, due & lanes_above(running_totals_.back(), 0), fractions, running_totals_.data(), rows);
}

}  // namespace isard::engine::exact
