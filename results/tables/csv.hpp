#pragma once

#include "results/tables/document.hpp"

namespace isard::results {

/// Text that a spreadsheet would take for a formula gets an apostrophe before it.
void append_csv(std::string& line, std::string_view text);
/// With every digit, and nothing for NaN.
void append_csv(std::string& line, double number);

std::string render_csv(const Table& table);

}  // namespace isard::results
