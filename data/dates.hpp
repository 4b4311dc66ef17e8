#pragma once

#include <array>
#include <optional>
#include <string_view>

#include "support/calendar.hpp"

namespace isard::data {

enum class DateOrder { dmy, mdy, ymd };
inline constexpr std::array date_orders = {DateOrder::dmy, DateOrder::mdy, DateOrder::ymd};

/// A date as people write it, under each order of its parts. One that shows its order is the same under all.
/// A time of day is ignored.
struct WrittenDate {
    /// A year of two digits is taken from the century that starts at `earliest_year`.
    WrittenDate(std::string_view text, int earliest_year);

    [[nodiscard]] std::optional<Date> as(DateOrder order) const { return readings.at(static_cast<std::size_t>(order)); }
    [[nodiscard]] bool is_date() const { return readings[0] || readings[1] || readings[2]; }

    std::array<std::optional<Date>, 3> readings;
    bool lacks_day = false;  ///< then it is the 15th
    bool has_short_year = false;
};

/// A month's name or its short form, in English, French, Spanish, Catalan, Portuguese, Italian, German or Dutch.
std::optional<int> month_named(std::string_view word);

}  // namespace isard::data
