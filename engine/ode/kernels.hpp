#pragma once

#include <span>
#include <vector>

#include "engine/lanes/rows.hpp"

namespace isard::engine::ode {

/// One row for each solved quantity.
using State = std::vector<Row>;

/// Each lane's step, in its own time.
struct Steps {
    Row start;
    Row length;
    Row end;       ///< exactly the stop, where the step reaches one
    Row proposed;  ///< the length that the error allows
    Row made;      ///< how many were tried since the last stop
};

/// What a finished step leaves for dense output. The slopes are multiplied by the step's length.
struct DenseOutput {
    const State& start;
    const State& start_slopes;
    const State& middle;
    const State& end;
    const State& end_slopes;
};

void weighted_sum(std::span<const State* const> terms, const double* weights, State& sum);
/// result = rows[ids] * factor; with no ids, result = rows * factor.
void gather_scaled(const Row* rows, const RowId* ids, const Row& factor, State& result);
/// In those lanes, result = rows[ids]. What is below the smallest amount, but not 0, becomes its floor; or 0 if there
/// are no floors.
void gather_where(LaneSet where, const Row* rows, const RowId* ids, State& result, const double* floors = nullptr);
void scatter(const State& state, const RowId* ids, Row* rows);
/// Sets the steps' lengths and ends. Returns the lanes where they reach the stop.
LaneSet choose_steps(LaneSet moving, const Row& stops, const Row& longest, Steps& steps);
/// The times at those fractions of the steps, kept just inside them, since formulas may jump at the ends.
void times_within(const Steps& steps, const Row& fractions, Row& times);
void times_within(const Steps& steps, double fraction, Row& times);
/// The error that a step may have in quantity i is rows[absolute[i]] + relative * its size.
struct AllowedError {
    double relative;
    const Row* rows;
    const RowId* absolute;
    double unit_of_time;  ///< a step that is tiny beside this has met a discontinuity
};
/// Proposes the next lengths. Returns the lanes whose error is within the tolerance.
LaneSet control_step_sizes(const State& start, const State& end, const State& error, const AllowedError& allowed,
                           Steps& steps);
/// rows[ids] for the quantities from `first` on, at those fractions of the steps: a quartic in time.
void interpolate(const DenseOutput& dense_output, const Row& fractions, std::size_t first, const RowId* ids, Row* rows);
/// The lanes whose time lies before the end, with its fraction of the step.
LaneSet times_before(const Steps& steps, const Row& ends, const Row& times, Row& fractions);
/// The lanes that have made more than `most` steps, or whose next is too short to move their time.
LaneSet stuck_lanes(const Steps& steps, double most);

}  // namespace isard::engine::ode
