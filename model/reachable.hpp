#pragma once

#include <functional>

#include "model/flat_model.hpp"

namespace isard::model {

/// Calls visit(node) on every formula of the model, which it may replace.
void for_each_formula(FlatModel& model, const std::function<void(NodeId&)>& visit);

/// For each of the `count` inputs of that kind, whether any formula reads it.
std::vector<bool> inputs_read(FlatModel& model, expr::Input::Kind kind, std::size_t count);

/// Replaces, in every formula, each input for which `replacement` gives a node.
void substitute_everywhere(FlatModel& model, const std::function<std::optional<NodeId>(expr::Input)>& replacement);

/// The same process with less to compute. Compartments that nothing can ever enter count as 0 and lose their flows,
/// and lags, tallies and settings of variables that nothing reads are gone. Compartments keep their numbers.
/// It holds only for runs from the model's own starting values.
FlatModel without_unreachable(FlatModel model);

}  // namespace isard::model
