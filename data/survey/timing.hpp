#pragma once

#include "data/source.hpp"
#include "data/table/far_times.hpp"
#include "data/table/reader.hpp"

namespace isard::data {

/// The key 'period' on a timeline. A last date is included to its end.
struct SurveyPeriod {
    SurveyPeriod(const Source& source, const Timeline& timeline);

    double first = 0;
    double last = 0;
    double end = 0;
};

/// Gives a survey's rows their times, under the keys 'period', 'pool' and 'incidence'.
class SurveyTimes {
public:
    SurveyTimes(TableReader& reader, const Source& source);

    /// Empty for a row outside the period.
    std::optional<double> time_of(const SheetRow& row, const Timeline& timeline);
    void warn_of_strays(const Timeline& timeline) { warn_of_far_times(table_, lines_, timeline); }
    /// Whether some row gave a date, and no number.
    [[nodiscard]] bool has_dates() const { return has_dates_; }

private:
    void check_span(const Period& period, const SheetRow& row) const;
    void check_elapsed_span(const SheetRow& row, const Timeline& timeline) const;
    void check_filled_year(const SheetRow& row, double time, const Timeline& timeline);
    [[nodiscard]] double pooled(double time, const SheetRow& row, const Timeline& timeline) const;

    Table& table_;
    TimeReader& times_;
    const Source& source_;
    TimedLines lines_;
    bool has_dates_ = false;
    double block_start_ = 0;  ///< the time of the last row that gave its own year
    double last_time_ = 0;
};

}  // namespace isard::data
