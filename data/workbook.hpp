#pragma once

#include <optional>

#include "data/sheet.hpp"
#include "support/calendar.hpp"

namespace isard::data {

bool is_workbook(const std::string& bytes);

/// The visible sheets of an .xlsx file. Cells formatted as dates come as YYYY-MM-DD, and formulas as their saved
/// values.
std::vector<Sheet> read_workbook(const std::string& bytes, const std::string& path);

/// The day that Excel for Windows means by a number, from March 1900 on.
std::optional<Date> excel_date(double serial);

}  // namespace isard::data
