#include "results/tables/time_columns.hpp"

namespace isard::results {

void add_time_columns(std::vector<Column>& columns, const Timeline& timeline) {
    columns.emplace_back("time");
    if (timeline.start) columns.push_back(Column::of_dates("date"));
}

void add_time_values(std::vector<Value>& row, const Timeline& timeline, double time) {
    row.emplace_back(Number{time, 6});
    if (timeline.start) row.emplace_back(format_date(timeline.date_at(time)));
}

}  // namespace isard::results
