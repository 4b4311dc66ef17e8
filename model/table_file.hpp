#pragma once

#include "data/table/reader.hpp"
#include "model/cells.hpp"

namespace isard::model {

// What series, tables of values and movements share.

/// The layout and the timeline count only the first time.
data::TableReader& open_table_file(const written::TableFile& file, const data::Layout& layout, const Timeline& timeline,
                                   InputFiles& files);
Messages messages_of(const written::TableFile& file);

/// Gives the role "value" to the column that is so called, or called `name`, or is the only one left with numbers.
void take_value_column(data::ColumnFinder& finder, const std::string& name);

/// Case and accents do not matter, unless they tell two levels apart.
std::optional<Level> level_named(const Strata& strata, const std::string& text);
bool has_level_called_total(const Strata& strata);

}  // namespace isard::model
