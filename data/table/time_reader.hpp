#pragma once

#include "data/table/calendar_reader.hpp"

namespace isard::data {

struct RowTime {
    double time = 0;               ///< for a period, that of the day that stands for it
    std::optional<Period> period;  ///< unless the row gives a number
};

/// Reads the rows' times: numbers from the model's start, dates, or periods of the calendar.
class TimeReader {
public:
    /// `rows` are all that hold data, even those that will not be used.
    TimeReader(Table& table, const Rows& rows, const CellReader& cells, const Timeline& timeline);
    TimeReader(const TimeReader&) = delete;
    TimeReader& operator=(const TimeReader&) = delete;

    [[nodiscard]] bool has_time(const SheetRow& row) const;
    /// On the timeline of the row's unit.
    RowTime time_of(const SheetRow& row, const Timeline& timeline);
    /// The same, for what happens at one moment. A year needs its day, and a month or a week gets a note.
    RowTime moment_of(const SheetRow& row, const Timeline& timeline);
    void require_start(const Place& place, const Timeline& timeline) const;

    [[nodiscard]] std::string text_of(const SheetRow& row) const;
    /// If the column names a unit for its numbers.
    [[nodiscard]] std::optional<double> days_per_number() const { return days_per_number_; }
    [[nodiscard]] WeekSystem week_system() const;
    /// Such as "dates in the order dmy", or nothing.
    [[nodiscard]] std::string assumption() const { return dates_ ? dates_->assumption() : ""; }

private:
    [[nodiscard]] bool is_elapsed(double number, const Timeline& timeline) const;
    double in_model_unit(double time, const Timeline& timeline);

    Table& table_;
    const TableKeys& keys_;
    const CellReader& cells_;
    std::size_t column_ = 0;
    TimeForm form_ = TimeForm::by_cell;
    std::optional<DateColumn> dates_;
    std::optional<CalendarReader> calendar_;
    std::optional<double> days_per_number_;  ///< where the column names a unit
    std::string unit_word_;
    bool is_unit_in_brackets_ = false;
    bool has_converted_ = false;
};

}  // namespace isard::data
