#pragma once

#include "results/tables/document.hpp"
#include "study/study.hpp"
#include "workflows/context.hpp"

namespace isard::workflows {

struct EquilibriumRequest {
    std::string path;
    study::Overrides overrides;
    std::string at;  ///< the time whose rates are used, if they depend on time
    bool disease_free = false;
};

/// The steady state, and its stability.
results::Document equilibrium(const EquilibriumRequest& request, const Context& context);

}  // namespace isard::workflows
