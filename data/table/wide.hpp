#pragma once

#include "data/table/header.hpp"

namespace isard::data {

/// What the columns of a wide table stand for: times, the levels of a stratum, or units.
struct WideAxis {
    std::string name;
    std::function<bool(const std::string&)> has_value;
    bool is_time = false;
    std::size_t wanted = 0;  ///< how many values the user has listed
};

struct WideLayout {
    std::vector<WideAxis> axes;
    bool is_asked_for = false;  ///< so the table must have that form
    /// Such as "tested", which a table on its side has in a column.
    std::function<bool(const std::string&)> is_name_of_measure;
};

/// A wide table with a row for each of its rows and each value of the axis. Rows keep their lines.
struct LongSheet {
    /// Whether the header takes its measurements from the cells of the wide columns, and from no others.
    [[nodiscard]] bool is_measured_by(const Header& header) const;
    /// Gives the header its strays, and records the problem if a measure that the header uses lacks a column, as after
    /// a slip in its name.
    void finish(Header& header) const;

    Sheet sheet;
    std::size_t axis_column = 0;    ///< those before it are repeated, and those after it come from the wide columns
    std::vector<std::string> gaps;  ///< for each of those, a value of the axis that has no such column, or nothing
    std::set<std::size_t> strays;
};

/// Jan to Dec, and Q1 to Q4.
std::vector<WideAxis> axes_of_a_year();

/// Empty unless a row has names such as "2011", "adult" or "adult tested".
std::optional<LongSheet> lengthened(const Sheet& sheet, const WideAxis& axis, const WideLayout& layout);

}  // namespace isard::data
