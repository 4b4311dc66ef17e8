#pragma once

#include <optional>
#include <string_view>

#include "support/calendar.hpp"

namespace isard::data {

/// ISO 8601's weeks start on Monday, and the CDC's (MMWR) on Sunday. A week belongs to the year of its fourth day.
enum class WeekSystem { iso, cdc };

/// The days that a row's time names.
struct Period {
    enum class Length { day, week, month, quarter, year };

    static Period of_day(Date date) { return {Length::day, date, date, date + std::chrono::days(1)}; }
    /// These are empty if the year has no such part.
    static std::optional<Period> of_week(int year, int week, WeekSystem system);
    static std::optional<Period> of_month(int year, int month);
    static std::optional<Period> of_quarter(int year, int quarter);
    static Period of_year(int year);
    static Period holding(Date date, Length length, WeekSystem system);

    Length length = Length::day;
    Date first;
    Date middle;  ///< the day that stands for it: a week's fourth, the 15th of a month or a middle month, or 1 July
    Date next;    ///< the day after its last
};

/// Such as "week".
std::string_view length_name(Period::Length length);

/// A numbered part of a year, as in 2011-W03, Q1 2011, "week 3" and 201103.
struct WrittenPeriod {
    static std::optional<WrittenPeriod> parse(std::string_view text);

    std::optional<Period::Length> length;  ///< if a word or a letter gives it
    std::optional<int> year;
    int number = 0;
    std::optional<int> weekday;  ///< from 1, as in 2011-W03-4
};

/// The first year of 2010/11 or 2010-2011.
std::optional<int> season_year(std::string_view text);

}  // namespace isard::data
