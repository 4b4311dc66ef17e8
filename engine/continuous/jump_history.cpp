#include "engine/continuous/jump_history.hpp"

#include <algorithm>
#include <bit>
#include <limits>

#include "engine/exact/turn.hpp"

namespace isard::engine::continuous {
namespace {

constexpr double no_change = std::numeric_limits<double>::infinity();
/// There are too many tracks for the processor to see that each is used in order.
constexpr std::size_t fetched_ahead = 8;

}  // namespace

JumpHistory::JumpHistory(const Plan& plan)
    : plan_(plan),
      lags_of_(plan.lagged.size()),
      tracks_(plan.lagged.size() * lanes),
      latest_(plan.lagged.size()),
      in_force_(plan.history_of.size() * lanes),
      following_(plan.history_of.size()),
      next_(plan.history_of.size()),
      at_end_(plan.history_of.size()),
      recordings_(plan.lagged.size()),
      changes_repeated_(plan.history_of.size()) {
    for (std::size_t lag = 0; lag < plan.history_of.size(); ++lag) lags_of_[plan.history_of[lag]].push_back(lag);
    for (std::size_t lag = 0; lag < plan.times_read.size(); ++lag) {
        const std::vector<Plan::Interval>& times = plan.times_read[lag];
        const bool is_always_read = !times.empty() && times.front().from == 0 && times.front().until == no_change;
        if (is_always_read) recordings_[plan.history_of[lag]] = {.is_on = all_lanes, .is_always_on = true};
        if (!is_always_read && !times.empty()) seasonal_lags_.push_back(lag);
    }
    earliest_.fill(no_change);
}

std::size_t JumpHistory::Saved::bytes() const {
    std::size_t total = in_force.size() * sizeof(std::size_t);
    for (const Track& track : tracks) total += sizeof(Track) + track.ring.size() * sizeof(Change);
    return total;
}

LaneSet JumpHistory::following_seasonal_lags() const {
    LaneSet following = 0;
    for (const std::size_t lag : seasonal_lags_) following |= following_[lag];
    return following;
}

void JumpHistory::clear(std::size_t lane) {
    for (std::size_t formula = 0; formula < lags_of_.size(); ++formula) {
        Track& track = tracks_[formula * lanes + lane];
        track.end = 0;
        track.room_until = track.ring.size();
        recordings_[formula].forget(lane);
    }
    for (std::size_t lag = 0; lag < next_.size(); ++lag) in_force_[lag * lanes + lane] = 0;
}

void JumpHistory::swap_lane(std::size_t lane, Saved& saved) {
    saved.tracks.resize(lags_of_.size());
    for (std::size_t formula = 0; formula < saved.tracks.size(); ++formula) {
        Track& track = tracks_[formula * lanes + lane];
        std::swap(track, saved.tracks[formula]);
        recordings_[formula].forget(lane);
        if (track.end > 0) latest_[formula][lane] = track[track.end - 1].value;
    }
    saved.in_force.resize(next_.size());
    for (std::size_t lag = 0; lag < next_.size(); ++lag) std::swap(in_force_[lag * lanes + lane], saved.in_force[lag]);
}

inline JumpHistory::Change& JumpHistory::append(const Runs& runs, std::size_t formula, std::size_t lane) {
    Track& track = tracks_[formula * lanes + lane];
    if (track.end == track.room_until) make_room(runs, formula, lane);
    __builtin_prefetch(&track[track.end + fetched_ahead]);
    return track.ring[track.end++ & (track.ring.size() - 1)];
}

void JumpHistory::begin(const Runs& runs, std::size_t formula, std::size_t lane, double value) {
    append(runs, formula, lane) = {0, value};
    latest_[formula][lane] = value;
}

/// The time that a value gets is not its own, but no lag looks back to a time between the two.
void JumpHistory::append_held_back(const Runs& runs, std::size_t formula, LaneSet among) {
    Recording& recording = recordings_[formula];
    for_each_lane(among & recording.held_back, [&](std::size_t lane) {
        const double time = std::min(recording.review_times[lane], runs.time_in(lane));
        append(runs, formula, lane) = {time, latest_[formula][lane]};
    });
    recording.held_back &= ~among;
}

void JumpHistory::complete(const Runs& runs, LaneSet among) {
    for (std::size_t formula = 0; formula < recordings_.size(); ++formula) append_held_back(runs, formula, among);
}

void JumpHistory::review_recording(const Runs& runs, std::size_t formula, std::size_t lane) {
    const double now = runs.time_in(lane);
    // Far wider than what is_due() takes for the same time.
    const double margin = 1000 * time_tolerance * plan_.end_time();
    Plan::Interval first{no_change, no_change};
    for (const std::size_t lag : lags_of_[formula]) {
        const double span = runs.rows[plan_.layout.lag_spans + lag][lane];
        const auto next = std::ranges::partition_point(
            plan_.times_read[lag], [&](const Plan::Interval& read) { return is_due(read.until - span + margin, now); });
        if (next != plan_.times_read[lag].end() && next->from - span - margin < first.from)
            first = {next->from - span - margin, next->until - span + margin};
    }
    Recording& recording = recordings_[formula];
    const bool is_on = is_due(first.from, now);
    set_lane(recording.is_on, lane, is_on);
    recording.review_times[lane] = is_on ? first.until : first.from;
}

void JumpHistory::make_room(const Runs& runs, std::size_t formula, std::size_t lane) {
    Track& track = tracks_[formula * lanes + lane];
    std::size_t first = track.end;
    for (const std::size_t lag : lags_of_[formula]) {
        const bool is_behind = track.end > 0 && !has_lane(following_[lag], lane);
        first = std::min(first, is_behind ? catch_up(runs, lag, lane) : in_force_[lag * lanes + lane]);
    }
    if (4 * (track.end - first) >= 3 * track.ring.size()) {
        std::vector<Change> larger(std::max<std::size_t>(4, 2 * track.ring.size()));
        for (std::size_t number = first; number < track.end; ++number)
            larger[number & (larger.size() - 1)] = track[number];
        track.ring = std::move(larger);
    }
    track.room_until = first + track.ring.size();
}

/// Moves the lag on to the change that is in force at the run's time, and returns its number.
std::size_t JumpHistory::catch_up(const Runs& runs, std::size_t lag, std::size_t lane) {
    const Track& track = tracks_[plan_.history_of[lag] * lanes + lane];
    const double span = runs.rows[plan_.layout.lag_spans + lag][lane];
    std::size_t& number = in_force_[lag * lanes + lane];
    const auto has_begun = [&](std::size_t ahead) {
        return number + ahead < track.end && is_due(track[number + ahead].time + span, runs.time_in(lane));
    };
    std::size_t stride = 1;
    for (; has_begun(stride); stride *= 2) number += stride;
    while ((stride /= 2) > 0) number += has_begun(stride) ? stride : 0;
    return number;
}

void JumpHistory::find_earliest(std::size_t lane) {
    double earliest = no_change;
    for (std::size_t lag = 0; lag < next_.size(); ++lag) {
        if (lag != busiest_) earliest = std::min(earliest, next_[lag][lane]);
    }
    earliest_of_others_[lane] = earliest;
    earliest_[lane] = std::min(earliest, next_[busiest_][lane]);
}

void JumpHistory::follow(std::size_t lane, const std::vector<bool>& followed) {
    for (std::size_t lag = 0; lag < next_.size(); ++lag) set_lane(following_[lag], lane, followed[lag]);
}

void JumpHistory::look_ahead(const Runs& runs, std::size_t lane) {
    for (std::size_t lag = 0; lag < next_.size(); ++lag) {
        next_[lag][lane] = no_change;
        at_end_[lag] &= ~lane_bit(lane);
        if (!has_lane(following_[lag], lane)) continue;
        const Track& track = tracks_[plan_.history_of[lag] * lanes + lane];
        const std::size_t next = in_force_[lag * lanes + lane] + 1;
        if (next < track.end) {
            next_[lag][lane] = track[next].time + runs.rows[plan_.layout.lag_spans + lag][lane];
        } else {
            at_end_[lag] |= lane_bit(lane);
        }
    }
    find_earliest(lane);
}

void JumpHistory::reload_lags(Runs& runs, LaneSet among) {
    if ((among & reads_present_) != 0) load_lags(runs, among & reads_present_);
}

void JumpHistory::load_lags(Runs& runs, LaneSet among) {
    reads_present_ &= ~among;
    for (std::size_t lag = 0; lag < next_.size(); ++lag) {
        const std::size_t formula = plan_.history_of[lag];
        Row& values = runs.rows[plan_.layout.lags + lag];
        LaneSet reads_present = 0;
        const LaneSet reading = among & runs.alive & (plan_.is_read_at_stops[lag] ? all_lanes : following_[lag]);
        append_held_back(runs, formula, reading);
        for_each_lane(reading, [&](std::size_t lane) {
            const Track& track = tracks_[formula * lanes + lane];
            if (track.end > 0) values[lane] = track[catch_up(runs, lag, lane)].value;
            if (track.end == 0 || runs.rows[plan_.layout.lag_spans + lag][lane] == 0) reads_present |= lane_bit(lane);
        });
        if (reads_present == 0) continue;
        reads_present_ |= reads_present;
        const Program& present = plan_.present_values[formula];
        runs.compute(present);
        for_each_lane(reads_present, [&](std::size_t lane) { values[lane] = runs.rows[present.result(0)][lane]; });
    }
}

void JumpHistory::record(const Runs& runs, std::size_t formula, const Row& values, LaneSet among) {
    const Row& times = runs.rows[plan_.layout.time];
    Recording& recording = recordings_[formula];
    if (const LaneSet due = recording.is_always_on ? 0 : among & exact::lanes_due(recording.review_times, times)) {
        append_held_back(runs, formula, due);
        for_each_lane(due, [&](std::size_t lane) { review_recording(runs, formula, lane); });
    }
    LaneSet changed = exact::take_changes(among, values, latest_[formula]);
    recording.held_back |= changed & ~recording.is_on;
    changed &= recording.is_on;
    if (changed == 0) return;
    // In two passes, so that no lane waits to learn where the one before it writes.
    std::array<Change*, lanes> places;
    for_each_lane(changed, [&](std::size_t lane) { places[lane] = &append(runs, formula, lane); });
    for_each_lane(changed, [&](std::size_t lane) { *places[lane] = {times[lane], values[lane]}; });
    for (const std::size_t lag : lags_of_[formula]) {
        for_each_lane(changed & at_end_[lag], [&](std::size_t lane) {
            const double time = next_[lag][lane] = times[lane] + runs.rows[plan_.layout.lag_spans + lag][lane];
            if (lag != busiest_) earliest_of_others_[lane] = std::min(earliest_of_others_[lane], time);
            earliest_[lane] = std::min(earliest_[lane], time);
        });
        at_end_[lag] &= ~changed;
    }
}

/// Moves the lag on in lanes where its next change is due. Returns those in which it reads the present.
LaneSet JumpHistory::repeat(Runs& runs, std::size_t lag, LaneSet among) {
    const Track* tracks = &tracks_[plan_.history_of[lag] * lanes];
    const Row& times = runs.rows[plan_.layout.time];
    const Row& spans = runs.rows[plan_.layout.lag_spans + lag];
    Row& values = runs.rows[plan_.layout.lags + lag];
    Row& next = next_[lag];
    std::size_t* in_force = &in_force_[lag * lanes];
    LaneSet reads_present = 0;
    LaneSet at_end = 0;
    for_each_lane(among, [&](std::size_t lane) {
        const Track& track = tracks[lane];
        std::size_t number = in_force[lane];
        double later = 0;
        do {
            ++number;
            later = number + 1 < track.end ? track[number + 1].time + spans[lane] : no_change;
        } while (is_due(later, times[lane]));
        __builtin_prefetch(&track[number + fetched_ahead]);
        values[lane] = track[number].value;
        in_force[lane] = number;
        next[lane] = later;
        if (number + 1 == track.end) at_end |= lane_bit(lane);
        if (spans[lane] == 0) reads_present |= lane_bit(lane);
    });
    at_end_[lag] |= at_end;
    changes_repeated_[lag] += static_cast<std::size_t>(std::popcount(among));
    return reads_present;
}

LaneSet JumpHistory::repeat_changes(Runs& runs, LaneSet among, Changes& changes) {
    const Row& times = runs.rows[plan_.layout.time];
    const LaneSet others = among & exact::lanes_due(earliest_of_others_, times);
    const LaneSet usual = among & ~others;
    const std::size_t was_busiest = busiest_;
    LaneSet reads_present = repeat(runs, busiest_, usual);
    if (usual != 0) changes |= by_lags_of(plan_.history_of[busiest_]);
    const Row& next = next_[busiest_];
    for_each_lane(usual, [&](std::size_t lane) { earliest_[lane] = std::min(earliest_of_others_[lane], next[lane]); });
    for_each_lane(others, [&](std::size_t lane) {
        for (std::size_t lag = 0; lag < next_.size(); ++lag) {
            if (!is_due(next_[lag][lane], times[lane])) continue;
            reads_present |= repeat(runs, lag, lane_bit(lane));
            changes |= by_lags_of(plan_.history_of[lag]);
            if (changes_repeated_[lag] > 2 * changes_repeated_[busiest_] + lanes) busiest_ = lag;
        }
        find_earliest(lane);
    });
    if (busiest_ != was_busiest) for_each_lane(all_lanes, [&](std::size_t lane) { find_earliest(lane); });
    return reads_present;
}

}  // namespace isard::engine::continuous
