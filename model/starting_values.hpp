#pragma once

#include <span>
#include <vector>

#include "model/flat_model.hpp"

namespace isard::model {

/// What those formulas come to at the starting values, with every season on and every series at its highest.
/// A compartment counts as holding at least `least_amount`.
std::vector<double> values_at_start(const FlatModel& model, std::span<const NodeId> formulas,
                                    std::span<const double> parameters, double least_amount = 0);

}  // namespace isard::model
