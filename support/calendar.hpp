#pragma once

#include <chrono>
#include <optional>
#include <string>
#include <string_view>

namespace isard {

using Date = std::chrono::sys_days;
using DayOfYear = std::chrono::month_day;

/// Empty if there is no such day.
std::optional<Date> make_date(int year, int month, int day);
/// Reads exactly YYYY-MM-DD.
std::optional<Date> parse_iso_date(std::string_view text);
/// Reads an English month's name or its first three letters, in any case, as 1 to 12.
std::optional<int> parse_month(std::string_view name);
/// Reads "15 Oct" or "15 October".
std::optional<DayOfYear> parse_day_of_year(std::string_view text);

std::string format_date(Date date);
std::string format_day_of_year(DayOfYear day);
int year_of(Date date);
DayOfYear day_of_year(Date date);
/// 29 February is 1 March in other years.
Date date_in_year(int year, DayOfYear day);

enum class TimeUnit { days, weeks, months, years };
std::optional<TimeUnit> parse_time_unit(std::string_view name);
std::string_view unit_name(TimeUnit unit);

/// Converts between a model's time t and dates. The conversions need `start`.
struct Timeline {
    TimeUnit unit = TimeUnit::days;
    std::optional<Date> start;

    [[nodiscard]] double days_per_unit() const;
    [[nodiscard]] double units_per_year() const;
    /// The time at which the day begins.
    [[nodiscard]] double time_of(Date date) const;
    /// The day that holds the time, allowing for rounding error.
    [[nodiscard]] Date date_at(double time) const;
};

}  // namespace isard
