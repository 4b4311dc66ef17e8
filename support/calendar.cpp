#include "support/calendar.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cctype>
#include <charconv>
#include <cmath>

namespace isard {
namespace {

constexpr std::array<std::string_view, 12> month_names = {"January",   "February", "March",    "April",
                                                          "May",       "June",     "July",     "August",
                                                          "September", "October",  "November", "December"};
constexpr std::array<std::string_view, 4> unit_names = {"days", "weeks", "months", "years"};
constexpr std::array<double, 4> unit_days = {1, 7, 365.25 / 12, 365.25};

std::optional<int> parse_digits(std::string_view text) {
    int value = 0;
    const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
    if (error != std::errc() || end != text.data() + text.size() || text.front() == '-') return std::nullopt;
    return value;
}

}  // namespace

std::optional<Date> make_date(int year, int month, int day) {
    if (year < 1 || year > 9999 || month < 1 || month > 12 || day < 1 || day > 31) return std::nullopt;
    const auto date = std::chrono::year(year) / month / day;
    return date.ok() ? std::optional<Date>(date) : std::nullopt;
}

std::optional<Date> parse_iso_date(std::string_view text) {
    if (text.size() != 10 || text[4] != '-' || text[7] != '-') return std::nullopt;
    const auto year = parse_digits(text.substr(0, 4));
    const auto month = parse_digits(text.substr(5, 2));
    const auto day = parse_digits(text.substr(8, 2));
    return year && month && day ? make_date(*year, *month, *day) : std::nullopt;
}

std::optional<int> parse_month(std::string_view name) {
    const auto same = [](unsigned char a, unsigned char b) { return std::tolower(a) == std::tolower(b); };
    for (std::size_t i = 0; i < month_names.size(); ++i) {
        if (std::ranges::equal(name, month_names[i], same) ||
            std::ranges::equal(name, month_names[i].substr(0, 3), same)) {
            return static_cast<int>(i) + 1;
        }
    }
    return std::nullopt;
}

std::optional<DayOfYear> parse_day_of_year(std::string_view text) {
    constexpr int leap_year = 2000;
    const std::size_t gap = text.find(' ');
    const std::size_t name = text.find_first_not_of(' ', gap);
    if (name == std::string_view::npos) return std::nullopt;
    const auto day = parse_digits(text.substr(0, gap));
    const auto month = parse_month(text.substr(name));
    const auto date = day && month ? make_date(leap_year, *month, *day) : std::nullopt;
    return date ? std::optional(day_of_year(*date)) : std::nullopt;
}

std::string format_date(Date date) {
    const std::chrono::year_month_day parts(date);
    return fmt::format("{:04}-{:02}-{:02}", int(parts.year()), unsigned(parts.month()), unsigned(parts.day()));
}

std::string format_day_of_year(DayOfYear day) {
    return fmt::format("{} {}", unsigned(day.day()), month_names.at(unsigned(day.month()) - 1).substr(0, 3));
}

int year_of(Date date) { return int(std::chrono::year_month_day(date).year()); }

DayOfYear day_of_year(Date date) {
    const std::chrono::year_month_day parts(date);
    return {parts.month(), parts.day()};
}

Date date_in_year(int year, DayOfYear day) { return std::chrono::year(year) / day; }

std::optional<TimeUnit> parse_time_unit(std::string_view name) {
    const auto* found = std::ranges::find(unit_names, name);
    if (found == unit_names.end()) return std::nullopt;
    return static_cast<TimeUnit>(found - unit_names.begin());
}

std::string_view unit_name(TimeUnit unit) { return unit_names.at(static_cast<std::size_t>(unit)); }

double Timeline::days_per_unit() const { return unit_days.at(static_cast<std::size_t>(unit)); }

double Timeline::units_per_year() const { return unit_days.back() / days_per_unit(); }

double Timeline::time_of(Date date) const {
    return static_cast<double>((date - start.value()).count()) / days_per_unit();
}

Date Timeline::date_at(double time) const {
    constexpr double max_days = 1e7;         // keeps the year inside std::chrono's range
    constexpr double rounding_error = 1e-6;  // in days, so that a time just short of midnight is the next day
    const double days = std::clamp(std::floor(time * days_per_unit() + rounding_error), -max_days, max_days);
    return start.value() + std::chrono::days(static_cast<long>(days));
}

}  // namespace isard
