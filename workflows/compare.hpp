#pragma once

#include <optional>

#include "results/tables/document.hpp"
#include "workflows/context.hpp"

namespace isard::workflows {

struct CompareRequest {
    std::vector<std::string> fits;
    std::vector<double> thresholds;
    std::string distance;
    std::optional<std::uint64_t> trials;
    std::optional<std::uint64_t> seed;
};

/// Posterior probabilities of the models in several rejection fits to the same data, and a confusion matrix.
results::Document compare(const CompareRequest& request, const Context& context);

}  // namespace isard::workflows
