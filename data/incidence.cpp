#include "data/incidence.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "support/numbers.hpp"

namespace isard::data {
namespace {

constexpr std::array<std::string_view, 6> incidence_words = {"true", "", "day", "week", "month", "year"};

}  // namespace

Incidence Incidence::parse(const std::string& text, const Place& place) {
    if (const std::optional<double> span = plain_number(text); span && *span > 0)
        return {Kind::fixed_span, *span, place};
    const auto* word = std::ranges::find(incidence_words, text);
    if (word != incidence_words.end() && !text.empty())
        return {static_cast<Kind>(word - incidence_words.begin()), 0, place};
    throw InputError(place, fmt::format("'{}' is no span for incidence", text),
                     "give true for the time since the row before, a length of time above 0, or \"day\", \"week\", "
                     "\"month\" or \"year\"");
}

Incidence::Interval Incidence::interval(double time, double before, const Timeline& timeline) const {
    using namespace std::chrono;
    if (!is_by_calendar()) return {kind == Kind::fixed_span ? time - span : before, time};
    if (!timeline.start) {
        throw InputError(place, "calendar periods need the date at which the model starts",
                         "add a line such as 'start 2000-01-01' to the model, or give the span as a number");
    }
    const auto between = [&](Date first, Date next) {
        return Interval{timeline.time_of(first), timeline.time_of(next)};
    };
    const Date date = timeline.date_at(time);
    const year_month_day named(date);
    const year_month own_month = named.year() / named.month();
    const Date monday = date - (weekday(date) - Monday);
    if (kind == Kind::day) return between(date, date + days(1));
    if (kind == Kind::week) return between(monday, monday + weeks(1));
    if (kind == Kind::month) return between(own_month / 1, (own_month + months(1)) / 1);
    return between(named.year() / January / 1, (named.year() + years(1)) / January / 1);
}

std::string Incidence::name_for(const std::string& observable, TimeUnit unit) const {
    if (kind == Kind::since_row_before) return "increase in " + observable;
    if (is_by_calendar())
        return fmt::format("{} per {}", observable, incidence_words.at(static_cast<std::size_t>(kind)));
    const std::string_view units = unit_name(unit);
    return span == 1 ? fmt::format("{} in 1 {}", observable, units.substr(0, units.size() - 1))
                     : fmt::format("{} in {:g} {}", observable, span, units);
}

}  // namespace isard::data
