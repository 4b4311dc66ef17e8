#pragma once

#include <functional>

#include "engine/lanes/runs.hpp"

namespace isard::engine {

/// Whether its condition or any of its actions does.
bool reads_lag(const expr::Graph& graph, const model::Event& event);

/// The earliest time at which any of these runs has a timed event due, or infinity.
double next_timed_event(const Runs& runs, LaneSet among);

/// Those of the runs in which a `when` condition differs from what it was when their events last fired.
LaneSet changed_conditions(Runs& runs, LaneSet among);

/// Fires one event as often as it is due, and returns the lanes where it fired. The caller checks the counts' limits.
LaneSet fire_event(Runs& runs, std::size_t event, LaneSet among, const std::function<void()>& load_lags);

/// Fires the events that are due, in file order. Timed ones are looked at only if `any_timed`.
/// `load_lags` is called after each action, since a lag may read the present. Returns the lanes where any fired.
LaneSet fire_events(Runs& runs, LaneSet among, bool any_timed, const std::function<void()>& load_lags);

}  // namespace isard::engine
