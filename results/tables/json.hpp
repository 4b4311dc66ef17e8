#pragma once

#include "results/tables/document.hpp"

namespace isard::results {

/// One object: each table as a list of rows under its name, then "conclusions", "notes" and "warnings".
std::string render_json(const Document& document);

}  // namespace isard::results
