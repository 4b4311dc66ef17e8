#include "data/table/periods.hpp"

#include <algorithm>
#include <array>

#include "data/table/dates.hpp"
#include "support/text.hpp"

namespace isard::data {
namespace {

std::chrono::weekday first_weekday(WeekSystem system) {
    return system == WeekSystem::iso ? std::chrono::Monday : std::chrono::Sunday;
}

Period months_from(Period::Length length, std::chrono::year_month first, int count) {
    using std::chrono::months;
    return {length, first / 1, (first + months(count / 2)) / 15, (first + months(count)) / 1};
}

std::optional<Period::Length> length_named(const std::string& word) {
    if (is_one_of(word, "w|wk|week|ew|kw|semaine|semana|settimana|woche")) return Period::Length::week;
    if (is_one_of(word, "q|qtr|quarter|t|trimestre|quartal|kwartaal")) return Period::Length::quarter;
    if (word == "m") return Period::Length::month;
    return std::nullopt;
}

}  // namespace

std::optional<Period> Period::of_week(int year, int week, WeekSystem system) {
    const std::optional<Date> always_in_week_1 = make_date(year, 1, 4);
    if (!always_in_week_1 || week < 1 || week > 53) return std::nullopt;
    const Period period = holding(*always_in_week_1 + std::chrono::weeks(week - 1), Length::week, system);
    return year_of(period.middle) == year ? std::optional(period) : std::nullopt;
}

std::optional<Period> Period::of_month(int year, int month) {
    const std::optional<Date> first = make_date(year, month, 1);
    return first ? std::optional(holding(*first, Length::month, {})) : std::nullopt;
}

std::optional<Period> Period::of_quarter(int year, int quarter) {
    const std::optional<Date> last_month = make_date(year, 3 * quarter, 1);
    return last_month ? std::optional(holding(*last_month, Length::quarter, {})) : std::nullopt;
}

Period Period::of_year(int year) {
    using namespace std::chrono;
    return {Length::year, date_in_year(year, January / 1), date_in_year(year, July / 1),
            date_in_year(year + 1, January / 1)};
}

Period Period::holding(Date date, Length length, WeekSystem system) {
    using namespace std::chrono;
    const year_month_day named(date);
    const year_month own_month = named.year() / named.month();
    const Date week_start = date - (weekday(date) - first_weekday(system));
    switch (length) {
        case Length::day: return of_day(date);
        case Length::week: return {length, week_start, week_start + days(3), week_start + days(7)};
        case Length::month: return months_from(length, own_month, 1);
        case Length::quarter: return months_from(length, own_month - months((unsigned(named.month()) - 1) % 3), 3);
        default: return of_year(year_of(date));
    }
}

std::string_view length_name(Period::Length length) {
    constexpr std::array<std::string_view, 5> names = {"day", "week", "month", "quarter", "year"};
    return names.at(static_cast<std::size_t>(length));
}

std::optional<WrittenPeriod> WrittenPeriod::parse(std::string_view text) {
    const std::optional<DateTokens> tokens = DateTokens::of(text);
    if (!tokens || tokens->words.size() > 1 || tokens->numbers.empty()) return std::nullopt;
    WrittenPeriod found;
    if (!tokens->words.empty() && !(found.length = length_named(tokens->words.front()))) return std::nullopt;
    std::vector<std::string> numbers = tokens->numbers;
    if (numbers.size() == 1 && numbers[0].size() == 6) numbers = {numbers[0].substr(0, 4), numbers[0].substr(4)};
    if (numbers.size() == 3 && found.length == Period::Length::week && numbers[0].size() == 4 &&
        numbers[2].size() == 1 && numbers[2] >= "1" && numbers[2] <= "7") {
        found.weekday = std::stoi(numbers[2]);
        numbers.pop_back();
    }
    if (numbers.size() == 2 && numbers[1].size() == 4) std::swap(numbers[0], numbers[1]);
    if (numbers.size() > 2 || numbers.back().size() > 2 || (numbers.size() == 2 && numbers[0].size() != 4))
        return std::nullopt;
    if (numbers.size() == 2) found.year = std::stoi(numbers[0]);
    found.number = std::stoi(numbers.back());
    return found;
}

std::optional<int> season_year(std::string_view text) {
    const std::optional<DateTokens> tokens = DateTokens::of(text);
    if (!tokens || !tokens->words.empty() || tokens->numbers.size() != 2 || tokens->numbers[0].size() != 4 ||
        text.find_first_of(".,") != std::string_view::npos)
        return std::nullopt;
    const int first = std::stoi(tokens->numbers[0]);
    const std::string next = std::to_string(first + 1);
    const std::string& second = tokens->numbers[1];
    return second == next || (second.size() == 2 && next.ends_with(second)) ? std::optional(first) : std::nullopt;
}

}  // namespace isard::data
