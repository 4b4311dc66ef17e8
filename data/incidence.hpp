#pragma once

#include <string>

#include "data/table/periods.hpp"
#include "support/error.hpp"

namespace isard::data {

/// The span of time over which a value counts an observable's increase.
struct Incidence {
    enum class Kind { since_row_before, fixed_span, day, week, month, quarter, year };
    struct Interval {
        double since = 0;
        double until = 0;
    };

    /// Reads "true", a number, or a calendar period's name.
    static Incidence parse(const std::string& text, const Place& place);

    [[nodiscard]] bool is_by_calendar() const { return kind >= Kind::day; }
    [[nodiscard]] Period::Length length() const;
    /// The period of the calendar that holds the time.
    [[nodiscard]] Period period_at(double time, const Timeline& timeline) const;
    /// Of a row at `time`, after one at `before`. It may begin before the start.
    [[nodiscard]] Interval interval(double time, double before, const Timeline& timeline) const;
    /// Such as "cases per week".
    [[nodiscard]] std::string name_for(const std::string& observable, TimeUnit unit) const;

    Kind kind = Kind::since_row_before;
    double span = 0;
    Place place;
    WeekSystem weeks = WeekSystem::iso;
};

}  // namespace isard::data
