#pragma once

#include <cstdint>
#include <map>
#include <optional>

#include "data/workbook/book.hpp"

// How a stored value becomes a cell, which is the same in every format.

namespace isard::data::workbooks {

/// With "\n" line ends, and no spaces or control characters at its ends.
std::string tidy_text(std::string_view text);
/// Digits only.
std::optional<std::size_t> whole_number(std::string_view text);

Cell number_cell(double number, bool is_percent = false);
/// From 0, 1, false or true. Any other word stays as it is.
Cell boolean_cell(std::string_view word);
/// From a date and perhaps a time, as ISO 8601 writes them.
Cell iso_date_cell(std::string_view text);
Cell unsaved_formula_cell();

/// Excel stores a date as a number, which only the format of its style tells from other numbers.
class Styles {
public:
    void add_format(std::size_t id, std::string_view code);
    void add_style(std::size_t format_id);
    [[nodiscard]] Cell cell(double number, std::size_t style, bool dates_from_1904) const;

private:
    enum class Look { number, date, percent };
    static Look look_of_code(std::string_view code);
    [[nodiscard]] Look look_of_style(std::size_t style) const;

    std::map<std::size_t, Look> own_formats_;
    std::vector<std::uint32_t> format_ids_;
};

/// The texts that cells refer to by number. They lie in one block, as there may be tens of millions.
class SharedStrings {
public:
    void add(std::string_view text);
    [[nodiscard]] Cell cell(std::optional<std::size_t> index, const Book& book, std::size_t line) const;

private:
    std::string text_;
    std::vector<std::uint32_t> starts_{0};
};

}  // namespace isard::data::workbooks
