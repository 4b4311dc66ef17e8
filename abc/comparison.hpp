#pragma once

#include <optional>

#include "abc/shared_names.hpp"
#include "inference/block.hpp"
#include "inference/fit.hpp"

namespace isard::abc {

struct CandidateModel {
    std::string name;
    const Fit* fit;
    const SimulationTable* table;
};

struct ComparisonRequest {
    std::vector<double> thresholds;    ///< by default 1 per cent
    std::optional<Distance> distance;  ///< by default chi-square if every fit used it, and otherwise euclidean
    std::size_t trials = 100;          ///< for each model
    std::uint64_t seed = 1;
    int threads = 1;
};

struct Comparison {
    struct ModelProbabilities {
        double threshold = 0;
        double tolerance = 0;
        std::vector<std::uint64_t> accepted;  ///< for each model
        std::vector<double> probabilities;
    };
    std::vector<ModelProbabilities> by_threshold;
    /// How often each model was chosen (columns) for data simulated by each (rows), at the tightest threshold.
    std::vector<std::vector<std::size_t>> confusion;
    std::string distance;
    bool is_rough = false;                     ///< no model has many simulations within the tightest tolerance
    std::vector<Diagnostics> fit_diagnostics;  ///< for each model
    Diagnostics diagnostics;                   ///< of the common distance
};

/// Posterior probabilities of models that were equally likely beforehand. A simulation counts as one over its fit's
/// number of them. Fits to different data, or not by rejection, are an InputError.
Comparison compare(const std::vector<CandidateModel>& candidates, const ComparisonRequest& request);

}  // namespace isard::abc
