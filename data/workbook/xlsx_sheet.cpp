#include "data/workbook/xlsx_sheet.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "support/numbers.hpp"

namespace isard::data::workbooks {
namespace {

/// Reads a reference such as "AB12". A row or column that it lacks is 0.
std::optional<Position> parse_reference(std::string_view text) {
    Position at;
    for (; !text.empty() && (text.front() < '0' || text.front() > '9'); text.remove_prefix(1)) {
        const char c = text.front();
        if (c == '$') continue;
        const int letter = c >= 'a' ? c - 'a' : c - 'A';
        if (letter < 0 || letter >= 26 || at.column > max_table_cells) return std::nullopt;
        at.column = at.column * 26 + static_cast<std::size_t>(letter) + 1;
    }
    if (text.empty()) return at;
    const std::optional<std::size_t> row = whole_number(text);
    return row ? std::optional(Position{*row, at.column}) : std::nullopt;
}

}  // namespace

bool XlsxSheet::open(const Element& element) {
    const std::string_view name = element.name;
    if (name == "c") {
        open_cell(element);
    } else if (name == "v") {
        has_content_ = is_in_value_ = true;
    } else if (name == "row") {
        open_row(element);
    } else if (name == "f") {
        has_content_ = has_formula_ = true;
    } else if (name == "is") {
        has_content_ = true;
    } else if (name == "mergeCell") {
        merge(element.attribute("ref"));
    } else {
        return inline_.open(name) || name == "worksheet" || name == "sheetData" || name == "mergeCells";
    }
    return true;
}

void XlsxSheet::close(std::string_view name) {
    is_in_value_ = false;
    if (name == "t") inline_.close();
    if (name != "c" || !std::exchange(has_content_, false)) return;
    if (at_.row == 0 || at_.column == 0) book_.refuse_damaged("a cell lies outside the rows");
    grid_.put(at_, take_cell());
}

void XlsxSheet::text(std::string_view piece) {
    if (is_in_value_) value_ += piece;
    inline_.text(piece);
}

void XlsxSheet::open_row(const Element& row) {
    const std::string_view number = row.attribute("r");
    is_row_numbered_ = !number.empty();
    at_ = {is_row_numbered_ ? whole_number(tidy_text(number)).value_or(0) : at_.row + 1, 0};
}

void XlsxSheet::open_cell(const Element& cell) {
    const std::string_view reference = cell.attribute("r");
    const std::optional<Position> named = parse_reference(reference);
    if (!named) book_.refuse_damaged(fmt::format("'{:.20}' is not the name of a cell", reference), at_.row);
    at_.column = named->column > 0 ? named->column : at_.column + 1;
    if (!is_row_numbered_ && named->row > 0) at_.row = named->row;
    type_ = cell.attribute("t");
    style_ = whole_number(cell.attribute("s")).value_or(0);
    has_formula_ = false;
    value_.clear();
}

void XlsxSheet::merge(std::string_view range) {
    const std::size_t colon = range.find(':');
    if (colon == std::string_view::npos) return;
    const std::optional<Position> first = parse_reference(range.substr(0, colon));
    const std::optional<Position> last = parse_reference(range.substr(colon + 1));
    if (!first || !last) book_.refuse_damaged(fmt::format("'{:.40}' is not a range of cells", range));
    // Whole columns and rows are written as A:B and 1:2.
    grid_.merge({std::max<std::size_t>(first->row, 1), std::max<std::size_t>(first->column, 1)},
                {last->row > 0 ? last->row : max_rows, last->column > 0 ? last->column : max_table_cells});
}

Cell XlsxSheet::take_cell() {
    if (const std::string own = inline_.take(); !own.empty() && (type_ == "inlineStr" || value_.empty()))
        return {tidy_text(own)};
    const bool is_number = type_.empty() || type_ == "n";
    const std::string value = tidy_text(value_);
    if (value.empty()) return is_number && has_formula_ ? unsaved_formula_cell() : Cell{};
    if (type_ == "s") return strings_.cell(whole_number(value), book_, at_.row);
    if (type_ == "b") return boolean_cell(value);
    if (type_ == "d") return iso_date_cell(value);
    const std::optional<double> number = is_number ? plain_number(value) : std::nullopt;
    return number ? styles_.cell(*number, style_, book_.dates_from_1904) : Cell{tidy_text(unescaped(value))};
}

}  // namespace isard::data::workbooks
