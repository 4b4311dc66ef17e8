#include "engine/exact/subpopulations/lane_group.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <limits>
#include <utility>

#include "engine/exact/subpopulations/output_lags.hpp"
#include "engine/lanes/events.hpp"
#include "engine/run_errors.hpp"

namespace isard::engine::subpopulations {
namespace {

constexpr double never = std::numeric_limits<double>::infinity();

/// Rates hold from each stop on, and `t > 5` holds only just after 5.
constexpr double just_after(double time) { return time * (1 + 4 * time_tolerance) + 1e-100; }

}  // namespace

LaneGroup::LaneGroup(const Plan& plan, const Batch& batch, Results& results)
    : runs(plan, results), plan_(plan), batch_(batch), jumps_(plan, runs), movements_(plan, runs, jumps_) {}

void LaneGroup::start(std::size_t& next) {
    const std::size_t first = next;
    runs.admit(batch_, next);
    size_ = next - first;
    // So the first stop, which is at 0, sets the times of each run's own stops.
    for (RowId row = plan_.layout.end; row < plan_.state_end; ++row) runs.rows[row].fill(0);
    for (std::size_t event = 0; event < plan_.events.size(); ++event) {
        if (!plan_.model.events[event].movements) continue;
        // Tables of movements are carried out apart, so next_timed_event() must take them for finished.
        runs.rows[plan_.layout.event_states + event].fill(static_cast<double>(plan_.events[event].times.size()));
    }
    progress_ = {};
    progress_.next_movements.assign(plan_.events.size(), 0);
    reseed();
    prepare_programs();
}

void LaneGroup::adopt(LaneSet copies) {
    if (copies == 0) return;
    without_clocks_ |= copies;
    prepare_programs();
}

void LaneGroup::resize(std::size_t first_slot, std::size_t size, const LaneGroup& paused) {
    progress_ = paused.progress_;
    for (std::size_t lane = size; lane < size_; ++lane) runs.stop(lane);
    for (std::size_t lane = size_; lane < size; ++lane) runs.positions[lane] = first_slot + lane;
    size_ = size;
}

void LaneGroup::reseed() {
    runs.streams.key = stream_key(batch_.seed, Purpose::process);
    for (std::size_t lane = 0; lane < size_; ++lane)
        runs.streams.simulations[lane] = batch_.indices[runs.positions[lane]];
    runs.event_draws.fill(0);
    for (const Plan::Subpopulation& subpopulation : plan_.subpopulations) runs.rows[subpopulation.draws].fill(0);
    without_clocks_ = all_lanes;
}

void LaneGroup::prepare_programs() {
    runs.compute(*plan_.shared_rates);
    runs.compute(*plan_.switches);
    plan_.outputs->prepare(runs.rows.data());
}

/// A stop may come after the pause by rounding error.
Row LaneGroup::times_at_pause() const {
    Row times;
    for (std::size_t lane = 0; lane < lanes; ++lane) times[lane] = std::max(progress_.pause, runs.time_in(lane));
    return times;
}

void LaneGroup::advance_to(double time) {
    jumps_.start_clocks(times_at_pause(), std::exchange(without_clocks_, 0) & runs.alive);
    progress_.pause = std::max(progress_.pause, time);
    // Even with no run alive, since the lanes may be given others.
    while (progress_.next_output_time < plan_.output_times.size()) {
        const double stop = next_shared_stop();
        make_own_stops(stop);
        if (!is_due(stop, progress_.pause)) break;
        make_shared_stop(stop);
    }
    movements_.flush();
    jumps_.advance_all(times_at_pause(), runs.alive, 0, true);
}

double LaneGroup::next_shared_stop() const {
    double next = plan_.output_times[progress_.next_output_time];
    if (progress_.next_period < plan_.periods.size()) next = std::min(next, plan_.periods[progress_.next_period].first);
    for (std::size_t event = 0; event < plan_.events.size(); ++event) {
        const std::vector<double>& times = plan_.events[event].times;
        if (plan_.model.events[event].movements && progress_.next_movements[event] < times.size())
            next = std::min(next, times[progress_.next_movements[event]]);
    }
    return next;
}

void LaneGroup::make_own_stops(double shared_stop) {
    for (LaneSet stopping = runs.alive; stopping != 0; stopping &= runs.alive) {
        Row times{};
        for_each_lane(stopping, [&](std::size_t lane) {
            times[lane] = std::min({runs.rows[plan_.next_event][lane], runs.rows[plan_.next_switch][lane],
                                    runs.rows[plan_.next_record][lane]});
            if (is_due(shared_stop, times[lane]) || !is_due(times[lane], progress_.pause)) stopping &= ~lane_bit(lane);
        });
        if (stopping != 0) make_stop(times, stopping, false);
    }
}

void LaneGroup::make_shared_stop(double time) {
    Row times;
    times.fill(time);
    make_stop(times, runs.alive, true);
    report_outputs(time);
}

void LaneGroup::make_stop(const Row& times, LaneSet among, bool is_shared) {
    LaneSet eventful = 0;
    LaneSet switching = 0;
    LaneSet recording = 0;
    for_each_lane(among, [&](std::size_t lane) {
        set_lane(eventful, lane, is_due(runs.rows[plan_.next_event][lane], times[lane]));
        // Also between a switch and the stop just after it, where a comparison with t may already have changed.
        set_lane(switching, lane, is_due(runs.rows[plan_.next_switch][lane], just_after(just_after(times[lane]))));
        set_lane(recording, lane, is_due(runs.rows[plan_.next_record][lane], times[lane]));
    });
    const std::optional<double> shared_time = is_shared ? std::optional(times[0]) : std::nullopt;
    const bool reports = shared_time && is_due(plan_.output_times[progress_.next_output_time], *shared_time);
    const LaneSet changing = shared_time && changes_period(*shared_time) ? among : eventful | switching;
    const LaneSet needed = reports ? among : changing | recording;
    if (needed != 0) movements_.flush();
    jumps_.advance_all(times, needed, changing);

    for_each_lane(among, [&](std::size_t lane) { runs.rows[plan_.layout.time][lane] = times[lane]; });
    if (shared_time) enter_periods(*shared_time);
    fire(eventful, shared_time);
    if (needed != 0) movements_.flush();
    if (changing != 0) plan_.shared_rates->run(runs.rows.data());
    set_next_switches(switching);
    if (recording != 0) record_lags(runs, plan_, recording & runs.alive);
}

/// Whether a season or a series that the rates read changes at that time.
bool LaneGroup::changes_period(double time) const {
    for (std::size_t i = progress_.next_period; i < plan_.periods.size() && is_due(plan_.periods[i].first, time); ++i) {
        if (plan_.periods[i].second) return true;
    }
    return false;
}

void LaneGroup::enter_periods(double time) {
    const model::FlatModel& model = plan_.model;
    for (; progress_.next_period < plan_.periods.size() && is_due(plan_.periods[progress_.next_period].first, time);
         ++progress_.next_period) {
        const double start = plan_.periods[progress_.next_period].first;
        RowId row = plan_.layout.seasons;
        for (const model::Season& season : model.seasons)
            runs.rows[row++].fill(season.contains(model.timeline.date_at(start)) ? 1 : 0);
        for (const model::Series& series : model.series) runs.rows[row++].fill(series.value_at(start));
    }
}

void LaneGroup::fire(LaneSet eventful, std::optional<double> shared_time) {
    LaneSet fired = 0;
    for (std::size_t event = 0; event < plan_.events.size(); ++event) {
        if (!plan_.model.events[event].movements) {
            if (eventful == 0) continue;
            movements_.flush();
            fired |= fire_event(runs, event, eventful, [] {});
            continue;
        }
        const std::vector<double>& times = plan_.events[event].times;
        std::size_t& next = progress_.next_movements[event];
        for (; shared_time && next < times.size() && is_due(times[next], *shared_time); ++next)
            movements_.add(event, next, *shared_time);
    }
    if (eventful != 0) movements_.flush();
    if (fired != 0) runs.fail_if_too_many(fired);
    for_each_lane(eventful & runs.alive, [&](std::size_t lane) {
        runs.rows[plan_.next_event][lane] = next_timed_event(runs, lane_bit(lane));
        if (++runs.rows[plan_.events_fired][lane] <= max_steps) return;
        runs.fail(lane, plan_.model.compartments.front().place,
                  fmt::format("the run has had more than {:g} events", max_steps));
    });
}

void LaneGroup::set_next_switches(LaneSet among) {
    for_each_lane(among, [&](std::size_t lane) {
        double next = never;
        for (std::size_t i = 0; i < plan_.switch_count; ++i) {
            const double time = runs.rows[plan_.switches->result(i)][lane];
            if (!(time >= 0)) continue;
            for (const double stop : {time, just_after(time)}) {
                if (!is_due(stop, runs.time_in(lane))) next = std::min(next, stop);
            }
        }
        runs.rows[plan_.next_switch][lane] = next;
    });
}

void LaneGroup::report_outputs(double time) {
    const std::vector<OutputPoint>& points = plan_.output_points;
    for (; progress_.next_point < points.size() && is_due(points[progress_.next_point].time, time);
         ++progress_.next_output_time) {
        const std::size_t first = progress_.next_point;
        while (progress_.next_point < points.size() && points[progress_.next_point].time == points[first].time)
            ++progress_.next_point;
        if (runs.alive == 0) continue;
        load_output_lags(runs, plan_, progress_.next_output_time);
        plan_.outputs->run(runs.rows.data());
        for_each_lane(runs.alive, [&](std::size_t lane) {
            double* values = runs.values_of(lane);
            for (std::size_t i = first; i < progress_.next_point; ++i)
                values[i] = runs.rows[plan_.outputs->result(points[i].output)][lane];
            if (progress_.next_point < points.size()) runs.apply_stopping_rule(batch_, lane, progress_.next_point);
        });
    }
    if (progress_.next_point == points.size()) runs.alive = 0;
}

}  // namespace isard::engine::subpopulations
