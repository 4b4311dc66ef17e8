// Expands a model over its strata, with each name replaced by its value or by an input of one shared graph of formulas.
#pragma once

#include "model/definitions.hpp"
#include "model/formulas.hpp"
#include "model/model.hpp"

namespace isard::model {

/// The param that a user means, with its canonical name.
const std::pair<const std::string, const written::Definition*>& find_param(const Definitions& model,
                                                                           const ParameterName& name);

/// Puts each setting's value in the place of its param.
void apply_settings(const Definitions& model, const std::vector<Setting>& settings, Formulas& formulas,
                    FlatModel& flat);

FlatModel flatten_definitions(const Definitions& model, const FlattenRequest& request);

}  // namespace isard::model
