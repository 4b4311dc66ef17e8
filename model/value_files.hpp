#pragma once

#include <map>
#include <vector>

#include "model/cells.hpp"
#include "model/schedule.hpp"
#include "support/input_files.hpp"

namespace isard::model {

/// A value for each combination of the levels of some strata, which may repeat.
struct Table {
    std::vector<std::size_t> axes;
    std::map<std::vector<std::size_t>, double> values;
};

/// Reads rows of levels and a value, or for two axes a matrix with levels along its top and left.
Table read_table(const written::ValueFile& declared, const Cells& cells, InputFiles& files);
/// Reads rows of a time or a date, and a value.
Series read_series(const written::ValueFile& declared, const Timeline& timeline, InputFiles& files);

}  // namespace isard::model
