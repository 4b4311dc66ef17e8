#pragma once

#include "results/tables/document.hpp"
#include "study/study.hpp"

namespace isard::workflows {

struct FrozenRequest {
    std::string path;
    study::Overrides overrides;
    std::string at;  ///< the time at which rates that follow time are frozen
};

/// Such as "R0 with the rates frozen at time 12".
std::string frozen_r0_name(const Timeline& timeline, double time);

/// R0 with its parts, F, V and its elasticities; or, for rates that follow time and no `at`, its course over a year.
results::Document r0(const FrozenRequest& request);

/// The steady state, and its stability.
results::Document equilibrium(const FrozenRequest& request, bool disease_free);

}  // namespace isard::workflows
