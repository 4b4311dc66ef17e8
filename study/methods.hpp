#pragma once

#include "inference/sampler.hpp"

/// The samplers and distances that a study can name.
namespace isard::study {

/// The values that `method` and `distance` may have.
std::vector<std::string> method_names();
std::vector<std::string> distance_names();
/// Each returns the name. An unknown one is an InputError at `place`.
std::string checked_method(std::string_view name, const Place& place = {});
std::string checked_distance(std::string_view name, const Place& place = {});

/// For names that were checked. Where a method has two samplers, `distance` chooses between them.
const inference::Sampler& sampler_for(const inference::Settings& settings);
/// The prior and the simulator must outlive it.
inference::Problem make_problem(const priors::JointPrior& prior, const inference::Simulator& simulator,
                                const inference::Settings& settings);

}  // namespace isard::study
