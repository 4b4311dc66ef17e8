#pragma once

#include "engine/lanes/runs.hpp"
#include "engine/random_subset.hpp"

namespace isard::engine {

/// Replaces the animals held in some compartments by those picked when `count` are taken at random, or all if there are
/// fewer. The ODE engine takes the mean.
void pick_animals(Kind engine, std::vector<double>& held, double count, RandomStream& random, RandomSubset& subset);

/// Carries out one action in some lanes. `amounts` gives each change's amount, the count, and each change's arguments.
/// The action's random numbers use one site for each change, from `first_site` on.
void apply_action(Runs& runs, const model::Action& action, const Program& amounts, LaneSet where,
                  std::uint32_t first_site);

}  // namespace isard::engine
