// The direct method of Gillespie 1977, "Exact stochastic simulation of coupled chemical reactions": the next jump comes
// when the total hazard has added up to an Exp(1) amount, and its kind is drawn in proportion to the rates.
#pragma once

#include <vector>

#include "engine/continuous/continuous_runs.hpp"

namespace isard::engine::exact {

/// Makes one jump in every lane at each turn. A run's clock holds the hazard that must still pass, and keeps it across
/// stops, so the output times do not change the run.
class Jumps {
public:
    explicit Jumps(continuous::ContinuousRuns& continuous_runs);

    void start(LaneSet fresh);
    /// Takes each run to its next jump or stop, where the rates are constant between them. Returns those that need
    /// ContinuousRuns::arrive(), which `arrived` have just had.
    LaneSet advance(LaneSet arrived);
    /// Makes one jump in runs whose clocks a solver has run down. The rates must have been computed.
    void jump(LaneSet due);

private:
    void note_lagged_changes();

    continuous::ContinuousRuns& continuous_runs_;
    const continuous::Plan& plan_;
    Runs& runs_;
    std::vector<Row> running_totals_;  ///< row c + 1 is the rate of channels 0 to c
    Row jumps_made_{};
};

}  // namespace isard::engine::exact
