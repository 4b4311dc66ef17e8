#include "engine/continuous/jump_history.hpp"

#include <algorithm>
#include <bit>
#include <limits>

#include "engine/exact/kernels.hpp"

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
      changes_repeated_(plan.history_of.size()) {
    for (std::size_t lag = 0; lag < plan.history_of.size(); ++lag) lags_of_[plan.history_of[lag]].push_back(lag);
    earliest_.fill(no_change);
}

void JumpHistory::clear(std::size_t lane) {
    for (std::size_t formula = 0; formula < lags_of_.size(); ++formula) {
        Track& track = tracks_[formula * lanes + lane];
        track.end = 0;
        track.room_until = track.ring.size();
    }
    for (std::size_t lag = 0; lag < next_.size(); ++lag) in_force_[lag * lanes + lane] = 0;
}

void JumpHistory::swap_lane(std::size_t lane, Saved& saved) {
    saved.tracks.resize(lags_of_.size());
    for (std::size_t formula = 0; formula < saved.tracks.size(); ++formula) {
        Track& track = tracks_[formula * lanes + lane];
        std::swap(track, saved.tracks[formula]);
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

void JumpHistory::follow(const Runs& runs, std::size_t lane, const std::vector<bool>& followed) {
    for (std::size_t lag = 0; lag < next_.size(); ++lag) {
        const Track& track = tracks_[plan_.history_of[lag] * lanes + lane];
        const std::size_t next = in_force_[lag * lanes + lane] + 1;
        const double span = runs.rows[plan_.layout.lag_spans + lag][lane];
        set_lane(following_[lag], lane, followed[lag]);
        set_lane(at_end_[lag], lane, followed[lag] && next >= track.end);
        next_[lag][lane] = followed[lag] && next < track.end ? track[next].time + span : no_change;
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
        for_each_lane(among & runs.alive, [&](std::size_t lane) {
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
    const LaneSet changed = exact::take_changes(among, values, latest_[formula]);
    if (changed == 0) return;
    const Row& times = runs.rows[plan_.layout.time];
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
