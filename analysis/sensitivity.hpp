#pragma once

#include <optional>

#include "analysis/next_generation.hpp"
#include "analysis/sobol.hpp"
#include "study/study.hpp"

namespace isard::analysis {

/// The quantity whose variance over a study's priors is to be shared out.
struct SensitivityTarget {
    std::string observable;      ///< empty for R0
    std::optional<double> time;  ///< empty for an R0 whose rates do not depend on time
    R0Caveats r0_caveats;
    Quantity quantity;
};

/// `name` is an observable, or else "R0". `at` is a time as the user wrote it; it is an InputError to lack one that is
/// needed.
SensitivityTarget sensitivity_target(const study::Study& study, const std::string& name, const std::string& at,
                                     std::uint64_t seed);

}  // namespace isard::analysis
