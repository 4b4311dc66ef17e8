#pragma once

#include "results/tables/document.hpp"
#include "workflows/simulation_setup.hpp"

namespace isard::workflows {

struct R0Request {
    SetupRequest setup;
    std::string at;  ///< the time whose rates are used, if they depend on time
};

/// R0 with its parts, F, V and its elasticities; or, for rates that depend on time and no `at`, its values over a year.
/// With a fit, its posterior.
results::Document r0(const R0Request& request, const Context& context);

}  // namespace isard::workflows
