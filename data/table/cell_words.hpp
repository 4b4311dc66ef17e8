#pragma once

#include "data/sheet.hpp"

namespace isard::data {

// What a cell's text says, whatever its column.

bool has_digit(std::string_view text);
/// Empty, NA, a dash, a failed formula and the like.
bool is_missing_word(std::string_view text);
bool is_number_cell(const Cell& cell);
/// A number, a date, or a part of a year.
bool is_time_cell(const Cell& cell);
/// Whether some cell is a number or a time, as no name of a column is.
bool holds_data(const SheetRow& row);
/// A word such as "total".
bool is_total(const Cell& cell);
/// Words such as "all", "overall" and "total north", which have other uses too.
bool may_be_total(const Cell& cell);

}  // namespace isard::data
