#pragma once

#include <vector>

#include "engine/exact/subpopulations/movements.hpp"

namespace isard::engine::subpopulations {

/// Up to 64 runs. They make together the stops that all share: movements, outputs, and changes of season or series.
/// Between two of those, each makes its own stops, whose times may depend on its parameters.
class LaneGroup {
public:
    LaneGroup(const Plan& plan, const Batch& batch, Results& results);

    /// Starts the batch's runs from position `next` on, and moves `next` past them. No run may be going on.
    void start(std::size_t& next);
    /// Makes the stops up to that time, and takes every subpopulation to it.
    void advance_to(double time);
    /// Call it once those lanes have been given other runs' rows.
    void adopt(LaneSet copies);
    /// Makes it hold that many slots from `first_slot` on, at the same pause as `paused`. New slots are empty.
    void resize(std::size_t first_slot, std::size_t size, const LaneGroup& paused);
    /// Takes the batch's new seed and indices.
    void reseed();

    Runs runs;

private:
    /// At a pause, it is the same in all groups.
    struct Progress {
        double pause = 0;
        std::size_t next_point = 0;
        std::size_t next_output_time = 0;
        std::size_t next_period = 0;
        std::vector<std::size_t> next_movements;  ///< for each event
    };

    void prepare_programs();
    [[nodiscard]] Row times_at_pause() const;
    [[nodiscard]] double next_shared_stop() const;
    void make_own_stops(double shared_stop);
    void make_shared_stop(double time);
    void make_stop(const Row& times, LaneSet among, bool is_shared);
    [[nodiscard]] bool changes_period(double time) const;
    void enter_periods(double time);
    void fire(LaneSet eventful, std::optional<double> shared_time);
    void set_next_switches(LaneSet among);
    void report_outputs(double time);

    const Plan& plan_;
    const Batch& batch_;
    Jumps jumps_;
    MovementQueue movements_;
    std::size_t size_ = 0;
    LaneSet without_clocks_ = 0;
    Progress progress_;
};

}  // namespace isard::engine::subpopulations
