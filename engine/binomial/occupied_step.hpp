#pragma once

#include <cstdint>
#include <vector>

#include "engine/binomial/step_plan.hpp"
#include "engine/lanes/narrow_program.hpp"

namespace isard::engine::binomial {

/// A step without the compartments that are empty in all of a group's lanes, and without the rates that only they use.
/// An empty source adds exactly 0 to a running total and draws nothing, so the runs keep every bit.
class OccupiedStep {
public:
    /// Whether the step has enough sources for this to pay.
    static bool can_skip(const StepPlan& plan) { return plan.flows.busy_from > 0; }

    /// After the lanes have been given other runs, or the step another plan.
    void forget() { next_review_ = 0; }
    /// After an event, which may have filled any compartment.
    void note_event() { has_had_event_ = true; }
    /// Computes what the runs' present step needs of the prepared program, and gives what it must draw.
    const StepDraws& compute_rates(const StepPlan& plan, Runs& runs);

private:
    void review(const StepPlan& plan, const Runs& runs);
    void narrow(const StepPlan& plan, const Runs& runs);
    void keep_source(const Transitions& all, std::size_t index, Transitions& kept);

    NarrowProgram program_;
    StepDraws draws_;
    bool is_narrow_ = false;
    bool has_had_event_ = false;
    std::uint32_t next_review_ = 0;
    std::uint32_t narrowings_ = 0;  ///< since the last review
    std::vector<RowId> empty_;
    std::vector<RowId> watched_;  ///< the empty compartments that a step can fill
    enum class Mark : std::uint8_t { occupied, empty, watched };
    std::vector<Mark> marks_;  ///< for each row
};

}  // namespace isard::engine::binomial
