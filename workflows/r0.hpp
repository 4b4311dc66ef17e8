#pragma once

#include "results/tables/document.hpp"
#include "study/study.hpp"
#include "workflows/context.hpp"

namespace isard::workflows {

struct R0Request {
    std::string path;
    study::Overrides overrides;
    std::string at;  ///< the time whose rates are used, if they depend on time
};

/// R0 with its parts, F, V and its elasticities; or, for rates that depend on time and no `at`, its values over a year.
results::Document r0(const R0Request& request, const Context& context);

}  // namespace isard::workflows
