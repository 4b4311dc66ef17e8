#pragma once

#include <optional>

#include "abc/diagnostics/validation.hpp"
#include "results/store/fit_file.hpp"
#include "workflows/table.hpp"

namespace isard::workflows {

struct ValidateRequest {
    TableRequest table;
    std::optional<std::uint64_t> trials;
    std::optional<std::uint64_t> seed;
};

/// Treats stored simulations as data, and says how well the fit's method recovers their parameters.
results::Document validate(const ValidateRequest& request, const Context& context);

abc::Validation validate_file(const results::FitFile& file, const abc::ValidationRequest& request);

}  // namespace isard::workflows
