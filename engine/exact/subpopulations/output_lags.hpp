// Lags that only outputs read. The output times are known, so a run stops to record each value that will be needed, and
// keeps no history.
#pragma once

#include "engine/exact/subpopulations/plan.hpp"

namespace isard::engine::subpopulations {

/// Records the values that are due in those runs, whose subpopulations must all be at the run's time, and sets the
/// time of the next record.
void record_lags(Runs& runs, const Plan& plan, LaneSet among);

/// Gives the lags the values that the outputs read at the output time with that number.
void load_output_lags(Runs& runs, const Plan& plan, std::size_t output_time);

}  // namespace isard::engine::subpopulations
