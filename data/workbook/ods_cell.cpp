#include "data/workbook/ods_cell.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <utility>

#include "data/workbook/values.hpp"
#include "support/numbers.hpp"

namespace isard::data::workbooks {
namespace {

/// Reads a duration such as PT01H30M00S as Excel would store it.
std::optional<double> duration_in_days(std::string_view text) {
    constexpr std::array<std::pair<char, double>, 3> per_day = {{{'H', 24}, {'M', 1440}, {'S', 86400}}};
    if (!text.starts_with("PT")) return std::nullopt;
    text.remove_prefix(2);
    double days = 0;
    for (const auto& [letter, parts] : per_day) {
        const std::size_t end = text.find(letter);
        if (end == std::string_view::npos) continue;
        const std::optional<double> number = plain_number(text.substr(0, end));
        if (!number) return std::nullopt;
        days += *number / parts;
        text.remove_prefix(end + 1);
    }
    return text.empty() ? std::optional(days) : std::nullopt;
}

bool is_ods_number(std::string_view type) { return type == "float" || type == "percentage" || type == "currency"; }

}  // namespace

std::size_t count_attribute(const Element& element, std::string_view name, const Book& book) {
    const std::string_view text = element.attribute(name);
    if (text.empty()) return 1;
    if (text.find_first_not_of("0123456789") != std::string_view::npos)
        book.refuse_damaged(fmt::format("'{:.20}' is not a count", text));
    constexpr std::size_t cap = max_book_bytes + 1;
    return std::clamp<std::size_t>(whole_number(text).value_or(cap), 1, cap);
}

OdsCell::OdsCell(const Element& cell, Book& book)
    : book_(book),
      type_(cell.attribute("value-type")),
      has_formula_(!cell.attribute("formula").empty()),
      has_failed_(cell.has("value-type", "error")) {
    if (!type_.empty()) stored_ = cell.attribute(is_ods_number(type_) ? "value" : type_ + "-value");
}

bool OdsCell::open(const Element& element) {
    const std::string_view name = element.name;
    // Comments and drawings lie in the cell too, and have paragraphs of their own.
    if (depth_ == 0 ? name != "p" && name != "h" : name == "annotation" || name == "ruby-text" || name == "frame")
        return false;
    if ((depth_ == 0 && !shown_.empty()) || name == "line-break") shown_ += '\n';
    if (name == "tab") shown_ += '\t';
    if (name == "s") {
        const std::size_t spaces = count_attribute(element, "c", book_);
        book_.count_text(spaces);
        shown_.append(spaces, ' ');
    }
    has_paragraph_ = true;
    ++depth_;
    return true;
}

bool OdsCell::close() { return depth_-- == 0; }

void OdsCell::text(std::string_view piece) {
    if (depth_ > 0) shown_ += piece;
}

Cell OdsCell::value() const {
    const std::string shown = tidy_text(shown_);
    // A failed formula may store a 0.
    if (has_failed_ || has_formula_) {
        if (starts_with_formula_error(shown)) return {shown};
        if (has_failed_ || shown.starts_with("Err:")) return {fmt::format("#N/A ({})", shown)};
    }
    const std::string stored = tidy_text(stored_);
    if (stored.empty()) {
        // LibreOffice gives an empty result no type, but does give it a paragraph.
        const bool is_unsaved = has_formula_ && type_ != "string" && !has_paragraph_;
        return is_unsaved ? unsaved_formula_cell() : Cell{shown};
    }
    if (type_ == "date") return iso_date_cell(stored);
    if (type_ == "boolean") return boolean_cell(stored);
    const std::optional<double> number = is_ods_number(type_) ? plain_number(stored)
                                         : type_ == "time"    ? duration_in_days(stored)
                                                              : std::nullopt;
    return number ? number_cell(*number, type_ == "percentage") : Cell{stored};
}

}  // namespace isard::data::workbooks
