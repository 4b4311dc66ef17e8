#pragma once

#include <optional>

#include "analysis/equilibrium.hpp"
#include "results/tables/document.hpp"

namespace isard::results {

/// The other arguments are those that find_equilibrium() had.
Document equilibrium_document(const analysis::Equilibrium& found, const model::FlatModel& flat, bool disease_free,
                              std::optional<double> rates_at);

}  // namespace isard::results
