#pragma once

#include "data/table/cell_reader.hpp"

namespace isard::data {

/// The rows that 'where' keeps and 'exclude' does not name.
Rows chosen_rows(Table& table, const Rows& rows, const CellReader& cells);

/// The columns that one of those keys names.
std::set<std::size_t> choosing_columns(Table& table, const std::string& key);

}  // namespace isard::data
