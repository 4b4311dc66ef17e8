#pragma once

#include <span>
#include <vector>

#include "model/transfers.hpp"

namespace isard::engine::continuous {

/// Smaller amounts would soon be subnormal numbers, which are slow.
inline constexpr double smallest_amount = 1e-280;
/// The least absolute tolerance. It is far above that, so that the solver does not follow what rests there.
inline constexpr double least_tolerance = 1e-260;
/// The absolute tolerance of a quantity whose small values do not matter.
inline constexpr double loose_tolerance = 1e-10;

/// The solver's absolute tolerance for each compartment, as a formula of the state. It is next to 0 wherever a tiny
/// amount may matter: an epidemic can return from one, and a likelihood can take its log.
/// `flowing` are the transfers that the solver integrates. With `has_counts`, they are only those of the pools.
std::vector<expr::NodeId> absolute_tolerances(model::FlatModel& model, std::span<const model::Transfer> flowing,
                                              bool has_counts, double end_time);

/// What a smaller amount becomes in each compartment: the smallest one if it could grow back or a condition
/// reads it, and otherwise 0.
std::vector<double> floors_of(const model::FlatModel& model, std::span<const model::Transfer> flowing, bool has_counts);

}  // namespace isard::engine::continuous
