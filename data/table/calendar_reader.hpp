#pragma once

#include "data/table/time_form.hpp"

namespace isard::data {

/// Reads the day, week, month, quarter or year that a row names, in one cell or in a year's column and those beside it.
class CalendarReader {
public:
    CalendarReader(Table& table, const CellReader& cells, DateColumn& dates, TimeForm form);

    /// The row's time is not a number from the model's start.
    Period period_in(const SheetRow& row);
    /// The key 'weeks', or what a column's name says, or else ISO.
    [[nodiscard]] WeekSystem week_system() const;

private:
    Period part_of_year(int year, Period::Length length, const WrittenPeriod& part, const SheetRow& row);
    Period from_parts(int year, const SheetRow& row, bool is_season);
    Period from_season(int year, const SheetRow& row);
    std::optional<Period> from_one_cell(const Cell& cell, const SheetRow& row);
    void note_weeks(const SheetRow& row);
    void compare_with_year_and_month(const Period& period, const SheetRow& row);

    Table& table_;
    const TableKeys& keys_;
    const CellReader& cells_;
    DateColumn& dates_;
    TimeForm form_;
    std::size_t column_;
    std::string week_names_;  ///< folded names of the columns that give a week
    bool has_warned_ = false;
};

}  // namespace isard::data
