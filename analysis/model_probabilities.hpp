#pragma once

#include "abc/comparison.hpp"

namespace isard::analysis {

/// From their evidence, for models that were equally likely beforehand. A fit that has no evidence, or is to other data
/// than the first, is an InputError.
std::vector<double> model_probabilities(const std::vector<abc::CandidateModel>& candidates);

}  // namespace isard::analysis
