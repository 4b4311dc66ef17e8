#pragma once

#include <array>
#include <optional>

#include "engine/exact/subpopulations/kernels.hpp"

namespace isard::engine::subpopulations {

/// Advances subpopulations when something needs them, so they are at different times. A run fails by the earliest
/// fault in any of them, whichever is found first.
class Jumps {
public:
    Jumps(const Plan& plan, Runs& runs);
    Jumps(const Jumps&) = delete;
    Jumps& operator=(const Jumps&) = delete;

    /// Draws every subpopulation's clock anew, to run from those times. The rest of an exponential time is
    /// exponential, so this changes no distribution.
    void start_clocks(const Row& times, LaneSet where);
    /// Call it before a movement changes the subpopulation's compartments at that time. It only notes faults.
    void advance_to_change(std::size_t subpopulation, double time);
    /// Advances every subpopulation. See Advance.
    void advance_all(const Row& times, LaneSet among, LaneSet changing, bool checks_present = false);

    /// Of faults at the same time, the one with the lowest `row` counts.
    void note_fault(std::size_t lane, RunError error, RowId row);
    /// Fails the runs with a fault, once no subpopulation has an earlier one. No movement may be waiting.
    void fail_by_earliest_faults();

private:
    struct Fault {
        RunError error;
        RowId row = 0;
    };

    LaneSet inspect(const Advance& advance, LaneSet suspects);
    [[nodiscard]] std::optional<RunError> fault_in(const Advance& advance, std::size_t lane) const;

    const Plan& plan_;
    Runs& runs_;
    Inspection inspection_;
    Row change_time_{};
    LaneSet faulty_ = 0;
    std::array<Fault, lanes> faults_;
};

}  // namespace isard::engine::subpopulations
