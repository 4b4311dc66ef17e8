#include "data/table/time_form.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace isard::data {
namespace {

class FormFinder {
public:
    FormFinder(Table& table, const Rows& rows, const CellReader& cells, const Timeline& timeline)
        : table_(table), keys_(table.keys), name_(table.header.time_name), timeline_(timeline) {
        const std::size_t column = table.header.roles.at("time");
        for (const SheetRow* row : rows) {
            const Cell cell = cells.cell(*row, column);
            if (cells.is_missing(cell) || !texts_.insert(cell.text).second) continue;
            if (first_ == nullptr) std::tie(first_, example_) = std::pair(row, cell.text);
            if (const std::optional<double> number = cells.sure_number(cell)) numbers_.push_back(*number);
        }
    }

    TimeForm find(const DateColumn& dates) {
        if (keys_.date_format == DateFormat::number) return TimeForm::elapsed;
        if (keys_.date_format == DateFormat::year) return TimeForm::decimal_years;
        if (keys_.date_format == DateFormat::yw) return TimeForm::year_weeks;
        if (keys_.date_format == DateFormat::ym || keys_.date_format == DateFormat::my) return TimeForm::year_months;
        if (name_ == "week" || (keys_.weeks && are_years_and_parts())) return TimeForm::year_weeks;
        if (name_ == "month") return TimeForm::year_months;
        if (first_ == nullptr) return TimeForm::by_cell;
        if (are_seasons()) return TimeForm::seasons;
        if (!timeline_.start || numbers_.empty()) return TimeForm::by_cell;
        if (are_years_and_parts()) return months_or_weeks();
        const double start = year_of(*timeline_.start);
        if (are_all_numbers([&](double number) { return number >= start - 20 && number <= start + 100; }))
            return years_or_times();
        const auto is_serial_date = [&](double number) {
            const std::optional<Date> date = dates.serial_date(number);
            return date && *date >= timeline_.start && year_of(*date) <= start + 100;
        };
        if (name_ == "time" && are_all_numbers(is_serial_date)) {
            refuse(fmt::format("a spreadsheet's number for {}, or {}",
                               format_date(dates.serial_date(numbers_.front()).value()), time_since_start()),
                   fmt::format("columns = {{ date = {} }}", table_.header.reference_to(table_.header.roles.at("time"))),
                   "date_format = \"number\"");
        }
        return TimeForm::by_cell;
    }

private:
    template <class Test>
    [[nodiscard]] bool are_all_numbers(const Test& test) const {
        return !numbers_.empty() && std::ranges::all_of(numbers_, test);
    }

    [[nodiscard]] std::string time_since_start() const {
        return fmt::format("a time in {} since the start", unit_name(timeline_.unit));
    }

    void refuse(const std::string& readings, const std::string& key, const std::string& other_key) {
        table_.refuse_as_ambiguous(table_.place_of(*first_), fmt::format("'{}' could be {}", example_, readings),
                                   "say which " + keys_.advice(key, other_key));
    }

    /// 2010/11 is also November 2010, and 2011/12 December 2011, but few surveys are 13 months apart.
    bool are_seasons() {
        const auto is_season = [](const std::string& text) { return season_year(text).has_value(); };
        if (name_ == "year" || name_ == "season") return std::ranges::any_of(texts_, is_season);
        if (!std::ranges::all_of(texts_, is_season)) return false;
        const bool may_be_month = WrittenDate(example_, default_earliest_year).is_date();
        if (keys_.on || texts_.size() > 1 || !may_be_month) return true;
        refuse("a month, or a season that spans two years", "date_format = \"ym\"", "on = \"15 Oct\"");
        return false;
    }

    [[nodiscard]] bool are_years_and_parts() const {
        const double start = timeline_.start ? year_of(*timeline_.start) : 0;
        return timeline_.start && are_all_numbers([&](double number) {
                   const double part = std::fmod(number, 100);
                   return number > (start - 20) * 100 && number < (start + 200) * 100 && number >= 100'000 &&
                          part >= 1 && part <= 53 && part == std::floor(part);
               });
    }

    TimeForm months_or_weeks() {
        const bool may_be_months = are_all_numbers([](double number) { return std::fmod(number, 100) <= 12; });
        const auto [first, last] = std::ranges::minmax(numbers_);
        // Weeks that reach into a second year would pass 12.
        if (may_be_months && std::floor(first / 100) < std::floor(last / 100)) {
            table_.note(fmt::format("{} was read with {} as a year and a month. For weeks, write date_format = \"yw\".",
                                    keys_.path, example_));
            return TimeForm::year_months;
        }
        refuse(
            may_be_months ? "a year and a month, or a year and a week" : "a year and a week, or " + time_since_start(),
            "date_format = \"yw\"", may_be_months ? "date_format = \"ym\"" : "date_format = \"number\"");
        return TimeForm::by_cell;
    }

    TimeForm years_or_times() {
        const bool is_calendar = name_ == "year" || name_ == "season" || name_ == "date" || keys_.on;
        if (are_all_numbers([](double number) { return number == std::floor(number); })) {
            if (is_calendar || std::ranges::min(numbers_) < year_of(timeline_.start.value())) return TimeForm::by_cell;
            table_.refuse_as_ambiguous(
                table_.place_of(*first_), fmt::format("'{}' could be a year, or {}", example_, time_since_start()),
                fmt::format("for years give the day {}; for times write date_format = \"number\"",
                            keys_.advice("on = \"15 Oct\"")));
            return TimeForm::by_cell;
        }
        const auto may_end_in_month = [](double number) {
            const double month = 100 * (number - std::floor(number));
            return month > 0.5 && month < 12.5 && std::abs(month - std::round(month)) < 1e-6;
        };
        if (are_all_numbers(may_end_in_month)) {
            refuse("a year and a month, or a year with a fraction", "date_format = \"ym\"", "date_format = \"year\"");
        } else if (!is_calendar) {
            refuse("a year with a fraction, or " + time_since_start(), "date_format = \"year\"",
                   "date_format = \"number\"");
        }
        return is_calendar ? TimeForm::decimal_years : TimeForm::by_cell;
    }

    Table& table_;
    const TableKeys& keys_;
    const std::string& name_;
    const Timeline& timeline_;
    std::set<std::string> texts_;
    std::vector<double> numbers_;
    const SheetRow* first_ = nullptr;
    std::string example_;
};

}  // namespace

TimeForm time_form(Table& table, const Rows& rows, const CellReader& cells, const DateColumn& dates,
                   const Timeline& timeline) {
    return FormFinder(table, rows, cells, timeline).find(dates);
}

}  // namespace isard::data
