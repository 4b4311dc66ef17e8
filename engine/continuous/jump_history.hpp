#pragma once

#include <vector>

#include "engine/continuous/plan.hpp"

namespace isard::engine::continuous {

/// The past of each lagged formula in each lane, where it is constant between jumps: a list of changes, which each lag
/// repeats in order. A lag that nothing reads between stops is not followed, and catches up at a stop that reads it.
/// Of the changes at times that no lag will look back to, only the last is kept.
class JumpHistory {
public:
    explicit JumpHistory(const Plan& plan);

    struct Change {
        double time;
        double value;
    };
    /// Changes are numbered from the start of the run, and the ring keeps those that a lag may still read.
    struct Track {
        std::vector<Change> ring;  ///< its size is a power of two
        std::size_t end = 0;
        std::size_t room_until = 0;
        [[nodiscard]] const Change& operator[](std::size_t number) const { return ring[number & (ring.size() - 1)]; }
    };
    /// One run's past.
    struct Saved {
        std::vector<Track> tracks;
        std::vector<std::size_t> in_force;
        [[nodiscard]] std::size_t bytes() const;
    };

    void clear(std::size_t lane);
    /// Call it before taking a run's past out of its lane.
    void complete(const Runs& runs, LaneSet among);
    /// Takes a run's past out of its lane, or puts it back.
    void swap_lane(std::size_t lane, Saved& saved);
    /// Gives a run its first value of the formula.
    void begin(const Runs& runs, std::size_t formula, std::size_t lane, double value);
    /// Says which lags a run follows. Call it when the run enters a period, and after putting a past back.
    void follow(std::size_t lane, const std::vector<bool>& followed);
    /// Finds when those lags next change. Call it after each stop, and after putting a past back.
    void look_ahead(const Runs& runs, std::size_t lane);
    /// Whether any lag is followed in some seasons only.
    [[nodiscard]] bool has_seasonal_lags() const { return !seasonal_lags_.empty(); }
    [[nodiscard]] LaneSet following_seasonal_lags() const;
    /// Puts the value of each lag that may be read in its row, for the times in the time row.
    void load_lags(Runs& runs, LaneSet among);
    /// The same for runs that have had load_lags() at this time, of which only those that read the present need it.
    void reload_lags(Runs& runs, LaneSet among);

    /// Notes the formula's present values, where they have changed.
    void record(const Runs& runs, std::size_t formula, const Row& values, LaneSet among);
    /// For each run, the earliest time at which a lag that it follows changes.
    [[nodiscard]] const Row& next_change() const { return earliest_; }
    /// Brings up to date the lags that these runs follow, and adds those to `changes`. Returns the runs that need
    /// load_lags() instead, since a lag of 0 reads the present.
    LaneSet repeat_changes(Runs& runs, LaneSet among, Changes& changes);

private:
    Change& append(const Runs& runs, std::size_t formula, std::size_t lane);
    void append_held_back(const Runs& runs, std::size_t formula, LaneSet among);
    void review_recording(const Runs& runs, std::size_t formula, std::size_t lane);
    void make_room(const Runs& runs, std::size_t formula, std::size_t lane);
    std::size_t catch_up(const Runs& runs, std::size_t lag, std::size_t lane);
    void find_earliest(std::size_t lane);
    LaneSet repeat(Runs& runs, std::size_t lag, LaneSet among);

    const Plan& plan_;
    std::vector<std::vector<std::size_t>> lags_of_;  ///< each formula
    std::vector<Track> tracks_;                      ///< by formula and lane
    std::vector<Row> latest_;                        ///< each formula's value
    std::vector<std::size_t> in_force_;              ///< by lag and lane, the number of the change that it has reached
    std::vector<LaneSet> following_;                 ///< by lag
    std::vector<Row> next_;                          ///< when each lag next changes; infinity if it is not followed
    std::vector<LaneSet> at_end_;  ///< by lag, the lanes that follow it and have repeated every change
    std::vector<std::size_t> seasonal_lags_;
    LaneSet reads_present_ = 0;
    struct Recording {
        Row review_times{};  ///< until which `is_on` holds
        LaneSet is_on = 0;
        LaneSet held_back = 0;  ///< the latest value is not yet in the track
        bool is_always_on = false;

        void forget(std::size_t lane) {
            review_times[lane] = 0;
            held_back &= ~lane_bit(lane);
        }
    };
    std::vector<Recording> recordings_;  ///< by formula
    /// One lag often makes most of the changes, and then the others need no look. Which it is changes no run.
    std::size_t busiest_ = 0;
    std::vector<std::size_t> changes_repeated_;  ///< by lag
    Row earliest_of_others_{};
    Row earliest_{};
};

}  // namespace isard::engine::continuous
