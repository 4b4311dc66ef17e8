#pragma once

#include "engine/binomial/delay_history.hpp"
#include "engine/binomial/plan.hpp"

namespace isard::engine::binomial {

/// Up to `lanes` runs that step together.
class LaneGroup {
public:
    LaneGroup(const Plan& plan, Results& results) : plan_(&plan), runs_(plan, results) {}

    /// Starts the batch's runs from position `next` on, as many as fit, and moves `next` past them.
    void start(const Batch& batch, std::size_t& next);
    /// Takes the steps before `end`: for each its events, its outputs, and but for the last step its flows.
    void advance_to(std::uint32_t end, TransitionScratch& scratch);
    /// Moves runs from a group at the same step into the free lanes of this one.
    void merge_from(LaneGroup& other);

    [[nodiscard]] Runs& runs() { return runs_; }

private:
    void refresh();
    void enter_step();
    void report_outputs();
    void take_step(TransitionScratch& scratch);
    bool update_pools();

    const Plan* plan_;
    Runs runs_;
    DelayHistory history_;
    const StepPlan* step_plan_ = nullptr;
    std::size_t next_season_change_ = 0;
    std::size_t next_output_step_ = 0;
    double next_event_ = 0;
    bool is_prepared_ = false;
    LaneSet fixed_suspects_ = 0;
};

}  // namespace isard::engine::binomial
