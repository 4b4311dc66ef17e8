#pragma once

#include "results/tables/document.hpp"
#include "support/calendar.hpp"

namespace isard::results {

/// "time", and "date" if the timeline has dates; and their values.
void add_time_columns(std::vector<Column>& columns, const Timeline& timeline);
void add_time_values(std::vector<Value>& row, const Timeline& timeline, double time);

}  // namespace isard::results
