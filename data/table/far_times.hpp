#pragma once

#include "data/table/table.hpp"

namespace isard::data {

/// Lines, by their times.
using TimedLines = std::map<double, std::size_t>;

/// Warns of a time that lies far from the others, or of times that all lie far from the start.
void warn_of_far_times(Table& table, const TimedLines& lines, const Timeline& timeline);

}  // namespace isard::data
