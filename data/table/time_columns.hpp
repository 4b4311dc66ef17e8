#pragma once

#include "data/table/header.hpp"

namespace isard::data {

/// What `columns` may call the columns of a time.
const std::vector<std::string>& time_roles();

/// Gives the role "time" to a column, and to those of a year's parts the roles month, day, week or quarter.
void assign_time(ColumnFinder& finder, const Timeline& timeline);
/// Takes that column as the time, whatever its name.
void assign_time_column(ColumnFinder& finder, std::size_t column);
/// The role year, season, quarter, month, week or day, if that is what the name says.
std::optional<std::string> calendar_role(const std::string& column_name);

}  // namespace isard::data
