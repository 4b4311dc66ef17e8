#pragma once

#include "engine/lanes/runs.hpp"

namespace isard::engine {

/// Carries out one action in some lanes. `amounts` gives each change's amount, and then the count.
/// The action's random numbers use one site for each change, from `first_site` on.
void apply_action(Runs& runs, const model::Action& action, const Program& amounts, LaneSet where,
                  std::uint32_t first_site);

}  // namespace isard::engine
