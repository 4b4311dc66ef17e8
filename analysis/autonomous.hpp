// Turns a model into an autonomous ODE, one with no delays and no dependence on time, which R0 and equilibria need.
#pragma once

#include "model/flat_model.hpp"

namespace isard::analysis {

/// Whether any rate or share reads that kind of input, directly or through a lag.
bool rates_depend_on(const model::FlatModel& model, expr::Input::Kind kind);
/// Whether any of them follows a season, a series or t.
bool rates_depend_on_time(const model::FlatModel& model);

/// Gives t, the seasons and the series their values at that time, for good.
void fix_time(model::FlatModel& model, double time);
/// Makes every lag read the present.
void drop_delays(model::FlatModel& model);

/// Derivatives at an empty compartment, taken from just above 0, so that a guard like if(I > 0, ...) hides none.
std::vector<expr::NodeId> right_derivatives_at_zero(expr::Graph& graph, std::span<const expr::NodeId> derivatives);

}  // namespace isard::analysis
