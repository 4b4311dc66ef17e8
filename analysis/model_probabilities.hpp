#pragma once

#include "abc/comparison.hpp"
#include "study/study.hpp"

namespace isard::analysis {

/// From their evidence, for models that were equally likely beforehand. A fit that has no evidence, or is to other data
/// than the first, is an InputError.
std::vector<double> model_probabilities(const std::vector<abc::CandidateModel>& candidates);

/// Whether some row is a count with a probability in one study, and a continuous value with a density in another.
bool mixes_counts_and_densities(const std::vector<study::Study>& studies);

}  // namespace isard::analysis
