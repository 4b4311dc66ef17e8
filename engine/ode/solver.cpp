#include "engine/ode/solver.hpp"

#include <algorithm>
#include <cmath>

#include "engine/continuous/tolerances.hpp"
#include "engine/lanes/events.hpp"
#include "engine/lanes/instructions.hpp"

namespace isard::engine::ode {

namespace {

bool reads_time(const continuous::Plan& plan) {
    return plan.switch_count > 0 || std::isfinite(plan.longest_step) || !plan.lagged.empty();
}

}  // namespace

Solver::Solver(continuous::ContinuousRuns& continuous_runs, exact::Jumps& jumps)
    : continuous_runs_(continuous_runs),
      jumps_(jumps),
      plan_(continuous_runs.plan),
      runs_(continuous_runs.runs),
      stepper_(plan_.solved.size()),
      stiff_runs_(continuous_runs, reads_time(plan_)),
      slopes_(plan_.solved.size()) {
    system_ = [this, needs_time = reads_time(plan_)](const State& state, State& slopes, double fraction) {
        scatter(state, plan_.solved.data(), runs_.rows.data());
        if (needs_time) times_within(steps_, fraction, runs_.rows[plan_.layout.time]);
        compute_rates(moving_);
        gather_scaled(runs_.rows.data(), plan_.slopes.data(), steps_.length, slopes);
    };
    std::ranges::copy_if(plan_.solved, std::back_inserter(amounts_),
                         [&](RowId row) { return row < plan_.layout.variables; });
}

void Solver::start(LaneSet fresh) {
    if (!plan_.channels.empty()) jumps_.start(fresh);
    gone_negative_ &= ~fresh;
    underflowed_ &= ~fresh;
    warned_ &= ~fresh;
    for_each_lane(fresh, [&](std::size_t lane) {
        steps_.made[lane] = steps_since_review_[lane] = 0;
        steps_.proposed[lane] = std::min(plan_.model.step, plan_.end_time() / 100);
        // A lag must never read the step that is being taken.
        longest_[lane] = plan_.longest_step;
        for (std::size_t lag = 0; lag < plan_.model.lags.size(); ++lag) {
            const double span = runs_.rows[plan_.layout.lag_spans + lag][lane];
            if (span > 0) longest_[lane] = std::min(longest_[lane], span);
        }
    });
}

void Solver::save(std::size_t lane, Saved& saved) const {
    saved.slopes.resize(slopes_.size());
    for (std::size_t i = 0; i < slopes_.size(); ++i) saved.slopes[i] = slopes_[i][lane];
    saved.proposed = steps_.proposed[lane];
    saved.made = steps_.made[lane];
    saved.longest = longest_[lane];
    saved.has_gone_negative = has_lane(gone_negative_, lane);
    saved.has_underflowed = has_lane(underflowed_, lane);
    saved.is_warned = has_lane(warned_, lane);
    saved.is_stiff = has_lane(stiff_runs_.stiff, lane);
    saved.steps_since_review = steps_since_review_[lane];
}

void Solver::restore(std::size_t lane, const Saved& saved) {
    for (std::size_t i = 0; i < slopes_.size(); ++i) slopes_[i][lane] = saved.slopes[i];
    steps_.proposed[lane] = saved.proposed;
    steps_.made[lane] = saved.made;
    longest_[lane] = saved.longest;
    set_lane(gone_negative_, lane, saved.has_gone_negative);
    set_lane(underflowed_, lane, saved.has_underflowed);
    set_lane(warned_, lane, saved.is_warned);
    set_lane(stiff_runs_.stiff, lane, saved.is_stiff);
    steps_since_review_[lane] = saved.steps_since_review;
}

void Solver::resume(LaneSet restored) {
    gather_where(restored, runs_.rows.data(), plan_.solved.data(), stepper_.start);
}

void Solver::compute_rates(LaneSet among) {
    if (!plan_.lagged.empty()) continuous_runs_.history.load_lags(runs_, among);
    plan_.rates->run(runs_.rows.data());
}

void Solver::restart(LaneSet arrived) {
    // A stop may set off a fast change, which explicit steps follow at less cost.
    stiff_runs_.stiff &= ~arrived;
    gather_where(arrived, runs_.rows.data(), plan_.solved.data(), stepper_.start, plan_.floors.data());
    times_within(steps_, 0.0, runs_.rows[plan_.layout.time]);
    compute_rates(arrived);
    gather_where(arrived, runs_.rows.data(), plan_.slopes.data(), slopes_);
    runs_.rows[plan_.layout.time] = steps_.start;
    check_state(arrived);
}

/// Returns the lanes whose steps are accurate enough. It leaves the ends of the steps, and their rates, in the rows.
LaneSet Solver::try_steps() {
    gather_scaled(slopes_.data(), nullptr, steps_.length, stepper_.start_slopes);
    const LaneSet stiff = moving_ & stiff_runs_.stiff;
    const bool is_any_explicit = stiff == 0 || stiff != moving_;
    if (is_any_explicit) stepper_.step(system_);
    if (stiff != 0) {
        stepper_.prepare_to_replace(is_any_explicit);
        for_each_lane(stiff, [&](std::size_t lane) { stiff_runs_.step(lane, steps_, stepper_); });
        stepper_.finish(system_);
    }
    plan_.tolerances->run(runs_.rows.data());
    const AllowedError allowed{plan_.model.tolerances.relative, runs_.rows.data(), plan_.absolute_tolerance.data(),
                               plan_.model.step};
    return moving_ & control_step_sizes(stepper_.start, stepper_.end, stepper_.error, allowed, steps_);
}

void Solver::interpolate_state(const Row& fractions, LaneSet among, bool with_lags) {
    interpolate(stepper_.dense_output(), fractions, 0, plan_.solved.data(), runs_.rows.data());
    times_within(steps_, fractions, runs_.rows[plan_.layout.time]);
    if (with_lags && !plan_.lagged.empty()) continuous_runs_.history.load_lags(runs_, among);
}

void Solver::record_history(LaneSet accepted) {
    using Samples = continuous::DelayHistory::Samples;
    std::vector<Samples> samples(plan_.lagged.size() * lanes);
    Row fractions;
    for (std::size_t point = 0; point < Samples().size(); ++point) {
        fractions.fill(static_cast<double>(point) / 4);
        interpolate_state(fractions, accepted, plan_.lags_nest);
        plan_.recorded->run(runs_.rows.data());
        for (std::size_t formula = 0; formula < plan_.lagged.size(); ++formula) {
            const Row& values = runs_.rows[plan_.recorded->result(formula)];
            for (std::size_t lane = 0; lane < lanes; ++lane) samples[formula * lanes + lane][point] = values[lane];
        }
    }
    for (std::size_t formula = 0; formula < plan_.lagged.size(); ++formula) {
        for_each_lane(accepted, [&](std::size_t lane) {
            const Samples& values = samples[formula * lanes + lane];
            const double start = steps_.start[lane];
            const double before = continuous_runs_.history.latest(formula, lane, start);
            const double noise =
                (plan_.kind == Kind::ode ? 10 * plan_.model.tolerances.relative : 1e-13) * std::abs(before);
            const bool has_jumped = std::abs(values[0] - before) > noise + continuous::loose_tolerance;
            if (has_jumped || has_lane(continuous_runs_.discontinuous, lane))
                continuous_runs_.propagate_discontinuity(formula, lane, start);
            continuous_runs_.history.add(runs_, formula, lane, start, steps_.length[lane], values);
        });
    }
    continuous_runs_.discontinuous &= ~accepted;
}

void Solver::report_outputs(LaneSet accepted) {
    Row fractions;
    const Row& output_times = continuous_runs_.next_output_time;
    for (;;) {
        accepted &= runs_.alive & times_before(steps_, cut_time_, output_times, fractions);
        accepted &= ~continuous_runs_.after_pause(output_times);
        if (accepted == 0) return;
        interpolate(stepper_.dense_output(), fractions, 0, plan_.solved.data(), runs_.rows.data());
        runs_.rows[plan_.layout.time] = output_times;
        if (!plan_.lagged.empty()) continuous_runs_.history.load_lags(runs_, accepted);
        plan_.outputs->run(runs_.rows.data());
        for_each_lane(accepted, [&](std::size_t lane) { continuous_runs_.report_outputs(lane); });
    }
}

/// Steps that pass the pause have served for their outputs. Ending them at the pause would change the bits of the run,
/// and keeping them would decide its future.
void Solver::undo_steps(LaneSet pausing) {
    Row fractions{};
    for_each_lane(pausing, [&](std::size_t lane) {
        for (std::size_t i = 0; i < slopes_.size(); ++i) slopes_[i][lane] = slopes_before_[i][lane];
        steps_.proposed[lane] = proposed_before_[lane];
        steps_.made[lane] -= 1;
        fractions[lane] = std::max(0.0, *continuous_runs_.pause_time - steps_.start[lane]) / steps_.length[lane];
    });
    continuous_runs_.pausing = pausing;
    if (plan_.channels.empty()) return;
    interpolate(stepper_.dense_output(), fractions, plan_.solved.size() - 1, plan_.solved.data(), runs_.rows.data());
    for_each_lane(pausing, [&](std::size_t lane) {
        continuous_runs_.hazard_to_pause[lane] = stepper_.start.back()[lane] - runs_.rows[plan_.clock][lane];
    });
}

LaneSet Solver::advance(LaneSet arrived) {
    Row* rows = runs_.rows.data();
    Row& times = rows[plan_.layout.time];
    steps_.start = times;
    const LaneSet reaching = choose_steps(runs_.alive, continuous_runs_.next_stop, longest_, steps_);
    if (arrived != 0) restart(arrived);
    moving_ = runs_.alive;
    if ((moving_ & continuous_runs_.after_pause(steps_.end)) != 0) {
        slopes_before_ = slopes_;
        proposed_before_ = steps_.proposed;
    }
    LaneSet accepted = try_steps();
    gather_where(accepted, rows, plan_.slopes.data(), slopes_);

    cut_fraction_.fill(1);
    cut_time_ = steps_.end;
    LaneSet jumping = 0;
    LaneSet triggered = 0;
    if (!plan_.channels.empty()) {
        jumping = cut_steps_at_first(accepted, [&](const Row& fractions, LaneSet among) {
            interpolate(stepper_.dense_output(), fractions, plan_.solved.size() - 1, plan_.solved.data(), rows);
            return among & ~lanes_above(rows[plan_.clock], 0);
        });
    }
    if (plan_.threshold_count > 0) triggered = cut_steps_at_windows(accepted);
    if (plan_.has_conditions) {
        triggered |= cut_steps_at_first(accepted, [&](const Row& fractions, LaneSet among) {
            interpolate_state(fractions, among);
            return changed_conditions(runs_, among);
        });
    }
    jumping &= ~triggered;
    const bool may_cut = plan_.has_conditions || plan_.threshold_count > 0 || !plan_.channels.empty();
    if (may_cut) {
        interpolate_state(cut_fraction_, accepted);
        plan_.rates->run(rows);
    }
    times = cut_time_;
    check_state(accepted);
    report_outputs(accepted);
    accepted &= runs_.alive;
    const LaneSet pausing = accepted & continuous_runs_.after_pause(cut_time_);
    if (pausing != 0) undo_steps(pausing);
    accepted &= ~pausing;
    if (!plan_.lagged.empty()) record_history(accepted);

    if (may_cut) {
        interpolate_state(cut_fraction_, accepted);
    } else {
        scatter(stepper_.end, plan_.solved.data(), rows);
    }
    if ((jumping &= accepted) != 0) {
        plan_.rates->run(rows);
        jumps_.jump(jumping);
    }
    gather_where(accepted, rows, plan_.solved.data(), stepper_.start, plan_.floors.data());
    scatter(stepper_.start, plan_.solved.data(), rows);
    times = cut_time_;
    for_each_lane(moving_ & ~accepted, [&](std::size_t lane) { times[lane] = steps_.start[lane]; });
    // A discontinuity that was just propagated may lie right at the step's end.
    const LaneSet stopped =
        plan_.lagged.empty() ? reaching : ~times_before(steps_, continuous_runs_.next_stop, times, cut_fraction_);
    for_each_lane(accepted & ~triggered & (stopped | jumping), [&](std::size_t lane) { steps_.made[lane] = 0; });
    moving_ &= ~pausing;
    review(moving_ & runs_.alive);
    fail_stuck_runs(triggered);
    return accepted & (stopped | jumping | triggered);
}

}  // namespace isard::engine::ode
