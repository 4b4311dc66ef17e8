#pragma once

#include <span>

#include "engine/binomial/delay_history.hpp"
#include "engine/binomial/occupied_step.hpp"
#include "engine/binomial/plan.hpp"

namespace isard::engine::binomial {

/// Up to `lanes` runs that step together. A step begins with its events and outputs, and finishes with its flows.
class LaneGroup {
public:
    LaneGroup(const Plan& plan, Results& results) : plan_(&plan), runs_(plan, results) {}

    /// Starts the batch's runs from position `next` on, as many as fit, and moves `next` past them.
    void start(const Batch& batch, std::size_t& next);
    /// Goes on until `step` has begun. Its flows lie after its time, so nothing is drawn for them yet.
    void advance_to(std::uint32_t step, TransitionScratch& scratch);
    /// Draws the flows of the step that has begun.
    void finish_step(TransitionScratch& scratch);
    /// Moves runs, with their random streams, from a group at the same point into the free lanes of this one.
    void merge_from(LaneGroup& other);
    /// Exchanges runs, with their random streams, among groups at the same point, so that those with few occupied
    /// compartments share groups.
    static void sort_by_occupancy(std::span<LaneGroup> groups);
    /// Copies runs between the slots of an ensemble's groups. Each slot keeps its random stream, whose counter holds
    /// the step and its phase, and so never comes back to a number that it has given.
    static void reorder(std::span<LaneGroup> groups, std::span<const std::size_t> ancestors);

    [[nodiscard]] Runs& runs() { return runs_; }

private:
    /// How far the group has come in the plan. The step itself is in the streams.
    struct Progress {
        const StepPlan* step_plan = nullptr;
        std::size_t recording = 0;
        std::size_t next_season_change = 0;
        std::size_t next_output_step = 0;
        bool has_begun_step = false;
    };

    void refresh();
    void begin_step();
    void set_time();
    void report_outputs();
    bool update_pools();

    const Plan* plan_;
    Runs runs_;
    DelayHistory history_;
    OccupiedStep occupied_;
    Progress progress_;
    double next_event_ = 0;
    bool is_prepared_ = false;
    LaneSet fixed_suspects_ = 0;
};

}  // namespace isard::engine::binomial
