#pragma once

#include <span>
#include <vector>

#include "model/flat_model.hpp"

namespace isard::model {

/// Whether an engine that counts whole animals may draw anything at random. Pools change without randomness.
bool moves_animals(const FlatModel& model);
/// Whether an action draws from a distribution, as it does on every engine.
bool draws_values(const FlatModel& model);

/// For each of the outputs, whether it is a whole number in every state of such an engine. `is_whole_parameter` has one
/// entry for each free parameter.
std::vector<bool> are_counts(const FlatModel& model, std::span<const Output> outputs,
                             const std::vector<bool>& is_whole_parameter);

}  // namespace isard::model
