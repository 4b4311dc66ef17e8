#pragma once

#include "data/table/date_column.hpp"

namespace isard::data {

/// What a column's times are, where one cell alone cannot tell.
enum class TimeForm {
    by_cell,
    elapsed,        ///< numbers from the model's start
    seasons,        ///< 2010/11
    year_months,    ///< 201103
    year_weeks,     ///< 201103 or 2011-03
    decimal_years,  ///< 2011.25
};

/// From the key 'date_format', the column's name and all its cells. A column that could be read in two ways is refused.
TimeForm time_form(Table& table, const Rows& rows, const CellReader& cells, const DateColumn& dates,
                   const Timeline& timeline);

}  // namespace isard::data
