#pragma once

#include <string>
#include <vector>

#include "model/flat_model.hpp"
#include "priors/joint_prior.hpp"

namespace isard::study {

/// Of starting values and actions that lose much when a stochastic engine rounds them to whole animals.
/// The model's free parameters are the prior's.
std::vector<std::string> rounding_warnings(const model::FlatModel& flat, const priors::JointPrior& prior);

}  // namespace isard::study
