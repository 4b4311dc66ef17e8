#include "data/time_reader.hpp"

#include <fmt/format.h>

#include <array>
#include <cmath>
#include <map>
#include <optional>

#include "data/workbook.hpp"
#include "support/text.hpp"

namespace isard::data {
namespace {

/// Two-digit years start so long before the model, so that a date before its start is refused, not moved on a century.
constexpr int years_before_start = 20;
constexpr int default_earliest_year = 1950;

bool is_whole_between(double value, double low, double high) {
    return value == std::floor(value) && value >= low && value <= high;
}

constexpr std::array<std::string_view, 3> order_keys = {"dmy", "mdy", "ymd"};
std::string_view key_of(DateOrder order) { return order_keys.at(static_cast<std::size_t>(order)); }

}  // namespace

TimeReader::TimeReader(const Table& table, const std::vector<const SheetRow*>& rows, const CellReader& cells,
                       const Source& source, const Timeline& timeline, Messages& messages)
    : table_(table),
      cells_(cells),
      source_(source),
      timeline_(timeline),
      messages_(messages),
      column_(source.time ? 0 : table.header.roles.at("time")) {
    if (source.time) return;
    infer_date_order(rows);
    reject_ambiguous_years(rows);
}

WrittenDate TimeReader::written(const Cell& cell) const {
    return {cell.text,
            timeline_.start ? std::max(year_of(*timeline_.start) - years_before_start, 0) : default_earliest_year};
}

void TimeReader::infer_date_order(const std::vector<const SheetRow*>& rows) {
    orders_.assign(date_orders.begin(), date_orders.end());
    if (source_.date_order) orders_ = {*source_.date_order};
    for (const SheetRow* row : rows) {
        const WrittenDate date = written(cells_.cell(*row, column_));
        std::vector<DateOrder> left = orders_;
        std::erase_if(left, [&](DateOrder order) { return !date.as(order); });
        // Two-digit years seldom come first, so that reading must not also put a survey before the start.
        if (left.size() > 1 && date.has_short_year && date.as(DateOrder::ymd) < timeline_.start)
            std::erase(left, DateOrder::ymd);
        if (!left.empty()) orders_ = std::move(left);
    }
}

/// Calendar years in a column called "time" would pass as times, in a model that starts in some year.
void TimeReader::reject_ambiguous_years(const std::vector<const SheetRow*>& rows) {
    if (!timeline_.start || source_.on || source_.times_are_numbers || table_.header.time_is_year ||
        table_.header.time_is_date)
        return;
    const int start = year_of(*timeline_.start);
    const SheetRow* first = nullptr;
    for (const SheetRow* row : rows) {
        const std::optional<double> value = plain_number(cells_.cell(*row, column_).text);
        if (!value) continue;
        if (!is_whole_between(*value, start, start + 100)) return;
        if (first == nullptr) first = row;
    }
    if (first == nullptr) return;
    throw InputError(
        table_.sheet.place_of(*first),
        fmt::format("'{}' could be a year, or a time in {} since the start", cells_.cell(*first, column_).text,
                    unit_name(timeline_.unit)),
        "for years give the day in the study, such as on = \"15 Oct\"; for times write date_format = \"number\"");
}

void TimeReader::note_assumption(const std::string& assumption) {
    if (assumptions_.insert(assumption).second)
        messages_.notes.push_back(fmt::format("{} was read with {}.", source_.path, assumption));
}

void TimeReader::note_month_without_day(const Place& place) {
    using Kind = Incidence::Kind;
    if (!source_.incidence) return note_assumption("the 15th for a month without a day");
    if (source_.incidence->kind == Kind::month || source_.incidence->kind == Kind::year) return;
    throw InputError(place, "this row names a month without a day, so its span has no end",
                     "write incidence = \"month\" in the study, or give the day");
}

void TimeReader::require_start(const Place& place) const {
    if (timeline_.start) return;
    throw InputError(place, "dates and years need the date at which the model starts",
                     "add 'start 2000-01-01' to the model; or if these are times since the start, write date_format = "
                     "\"number\" in the study");
}

Date TimeReader::date_from_text(const Cell& cell, const Place& place) {
    const WrittenDate date = written(cell);
    if (!date.is_date() || (date.lacks_day && table_.header.time_is_year)) {
        throw InputError(
            place, fmt::format("'{}' is not a {}", cell.text, table_.header.time_is_year ? "year" : "date or a time"),
            "write dates as 2012-10-15, or map it with 'recode' in the study");
    }
    require_start(place);
    const std::optional<Date> chosen = date.as(orders_.front());
    if (!chosen) {
        throw InputError(place,
                         fmt::format("'{}' does not have the order {}, which {}", cell.text, key_of(orders_.front()),
                                     source_.date_order ? "the study gives" : "other dates in the file have"),
                         "write all dates in one way, best as 2012-10-15");
    }
    for (const DateOrder order : orders_) {
        if (date.as(order) == chosen) continue;
        throw InputError(place,
                         fmt::format("'{}' could be {} or {}, and no other date in the file settles it", cell.text,
                                     format_date(*chosen), format_date(date.as(order).value())),
                         fmt::format("give the order in the study: date_format = \"{}\" or date_format = \"{}\"",
                                     key_of(orders_.front()), key_of(order)));
    }
    if (date.readings[0] != date.readings[1])
        assumptions_.insert(fmt::format("dates in the order {}", key_of(orders_.front())));
    if (date.has_short_year)
        note_assumption(fmt::format("two-digit years as the first such from {} on",
                                    year_of(*timeline_.start) - years_before_start));
    if (date.lacks_day) note_month_without_day(place);
    return *chosen;
}

Date TimeReader::date_from_year(double year, const SheetRow& row, const Place& place) {
    require_start(place);
    if (!is_whole_between(year, 1, 9999))
        throw InputError(place, fmt::format("{} is not a year", year), "give whole years, or dates");
    const std::map<std::string, std::size_t>& roles = table_.header.roles;
    const auto part = [&](const char* role) {
        return roles.contains(role) ? cells_.cell(row, roles.at(role)) : Cell{};
    };
    if (cells_.is_missing(part("month"))) {
        if (source_.on) return date_in_year(static_cast<int>(year), *source_.on);
        if (source_.incidence && source_.incidence->kind == Incidence::Kind::year)
            return date_in_year(static_cast<int>(year), std::chrono::July / 1);
        throw InputError(place, fmt::format("{} is a year without a day", year),
                         "give the day of the surveys in the study, such as on = \"15 Oct\"");
    }
    const bool has_day = !cells_.is_missing(part("day"));
    if (!has_day) note_month_without_day(place);
    const std::optional<int> named = month_named(part("month").text);
    const double month = named ? *named : cells_.count(part("month"), place);
    const double day = has_day ? cells_.count(part("day"), place) : 15;
    const std::optional<Date> date = make_date(static_cast<int>(year), static_cast<int>(std::min(month, 99.0)),
                                               static_cast<int>(std::min(day, 99.0)));
    if (date) return *date;
    throw InputError(place, fmt::format("there is no day {} of month {} in {}", day, month, year), "correct the row");
}

/// A column's name may give its own unit, as in "time (weeks)".
double TimeReader::in_model_unit(double time) {
    const std::string& name = table_.header.names[column_];
    const std::size_t open = name.find_first_of("([");
    if (open == std::string::npos) return time;
    const std::optional<TimeUnit> unit =
        parse_time_unit(folded(name.substr(open + 1, name.find_first_of(")]", open) - open - 1)));
    if (!unit || *unit == timeline_.unit) return time;
    note_assumption(fmt::format("times in {}, which were turned into {}", unit_name(*unit), unit_name(timeline_.unit)));
    return time * Timeline{*unit, {}}.days_per_unit() / timeline_.days_per_unit();
}

double TimeReader::unpooled_time(const SheetRow& row, const Place& place) {
    if (source_.time) {
        const std::optional<Date> date = parse_iso_date(*source_.time);
        if (date) require_start(source_.place);
        return date ? timeline_.time_of(*date) : plain_number(*source_.time).value();
    }
    const Header& header = table_.header;
    const Cell cell = cells_.cell(row, column_);
    if (cells_.is_missing(cell)) {
        throw InputError(place, "this row has a measurement, but no time",
                         "give every row its own time, with no merged cells; or remove the row");
    }
    const std::optional<double> number = cells_.try_number(cell, place);
    if (source_.times_are_numbers) return in_model_unit(cells_.number(cell, place));
    const bool is_compact_date = number && timeline_.start && *number > 1e7 && written(cell).is_date();
    if (!number || is_compact_date) return timeline_.time_of(date_from_text(cell, place));
    if (header.time_is_date && *number > 9999 && excel_date(*number)) {
        require_start(place);
        note_assumption("numbers as Excel's dates, where 36526 is 2000-01-01");
        return timeline_.time_of(*excel_date(*number));
    }
    const bool counts_years = !timeline_.start && timeline_.unit == TimeUnit::years && *number < 1000;
    const bool is_year = source_.on || header.time_is_date || (header.time_is_year && !counts_years);
    return is_year ? timeline_.time_of(date_from_year(*number, row, place)) : in_model_unit(*number);
}

bool TimeReader::has_time(const SheetRow& row) const {
    return source_.time || !cells_.is_missing(cells_.cell(row, column_));
}

double TimeReader::time_of(const SheetRow& row, const Timeline& timeline) {
    timeline_ = timeline;
    const Place place = table_.sheet.place_of(row);
    const double time = unpooled_time(row, place);
    if (time < 0) {
        throw InputError(
            place,
            fmt::format("'{}' is before the model starts{}", source_.time.value_or(cells_.cell(row, column_).text),
                        timeline_.start ? ", on " + format_date(*timeline_.start) : ""),
            "start the model earlier, or leave the row out");
    }
    if (source_.pool == Source::Pool::none) return time;
    require_start(place);
    const Date date = timeline_.date_at(time);
    const DayOfYear day = source_.pool == Source::Pool::month ? day_of_year(date).month() / 15
                                                              : source_.on.value_or(std::chrono::July / 1);
    const double pooled = timeline_.time_of(date_in_year(year_of(date), day));
    if (pooled >= 0) return pooled;
    throw InputError(place,
                     fmt::format("pooling moves this row to {}, before the model starts",
                                 format_date(date_in_year(year_of(date), day))),
                     "start the model earlier, or give a later day with 'on'");
}

}  // namespace isard::data
