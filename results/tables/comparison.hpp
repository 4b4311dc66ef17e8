#pragma once

#include "abc/comparison.hpp"
#include "results/tables/document.hpp"

namespace isard::results {

/// The models' probabilities, and the confusion matrix.
Document comparison_document(const std::vector<abc::CandidateModel>& models, const abc::Comparison& comparison);

/// For fits by likelihood.
Document evidence_document(const std::vector<abc::CandidateModel>& models, const std::vector<double>& probabilities,
                           bool mixes_counts_and_densities);

}  // namespace isard::results
