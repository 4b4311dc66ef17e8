#include "data/table/wide_header.hpp"

#include <algorithm>

#include "data/table/cell_words.hpp"
#include "support/text.hpp"

namespace isard::data {
namespace {

/// "adult tested" has the value "adult" and the measure "tested".
struct WideName {
    std::string value;
    std::string measure;
};

std::optional<WideName> split_name(const std::string& name, const WideAxis& axis) {
    constexpr std::size_t longest = 100;
    if (name.empty() || name.size() > longest) return std::nullopt;
    if (axis.has_value(name)) return {{name, ""}};
    // R puts an X before a name that starts with a digit.
    if (name.size() > 1 && name[0] == 'X' && has_digit(name.substr(1, 1))) return split_name(name.substr(1), axis);
    for (std::size_t at = 0; (at = name.find_first_of(" _.-", at + 1)) != std::string::npos;) {
        const std::string left(trimmed(name.substr(0, at)));
        const std::string right(trimmed(name.substr(at + 1)));
        if (!has_digit(right) && axis.has_value(left)) return {{left, right}};
        if (!has_digit(left) && axis.has_value(right)) return {{right, left}};
    }
    // As in Pos2015.
    const std::size_t digits = name.find_last_not_of("0123456789") + 1;
    if (axis.is_time && digits > 0 && name.size() == digits + 4 && !has_digit(name.substr(0, digits)) &&
        axis.has_value(name.substr(digits)))
        return {{name.substr(digits), name.substr(0, digits)}};
    return std::nullopt;
}

/// With `has_groups`, a name is that in the row above, and then its own.
std::optional<WideHeader> wide_header(const Sheet& sheet, std::size_t row, bool has_groups, const WideAxis& axis) {
    const SheetRow& own = sheet.rows[row];
    const std::size_t width = std::max(own.cells.size(), has_groups ? sheet.rows[row - 1].cells.size() : 0);
    if (width > max_header_columns) return std::nullopt;
    const std::vector<std::string> groups =
        has_groups ? filled_rightwards(sheet.rows[row - 1], width) : std::vector<std::string>(width);
    WideHeader header{.row = row};
    for (std::size_t column = 0; column < width; ++column) {
        const std::string& name = cell_at(own, column).text;
        const std::string& above = has_groups ? cell_at(sheet.rows[row - 1], column).text : name;
        header.names.push_back(name.empty() ? above : name);
        std::optional<WideName> parts = split_name(header.names.back(), axis);
        if (has_groups && !name.empty() && name != above) {
            if (parts && parts->measure.empty()) parts->measure = groups[column];
            if (!parts && !is_number_cell({name}) && (parts = split_name(groups[column], axis))) parts->measure = name;
        }
        if (!parts) {
            // Such a row is one of data.
            if (is_time_cell({name}) && axis.wanted == 0) return std::nullopt;
            header.repeated.push_back(column);
            continue;
        }
        if (parts->measure.empty()) parts->measure = "value";
        const std::pair key(index_in(header.values, parts->value), index_in(header.measures, parts->measure));
        if (!header.columns.emplace(key, column).second) return std::nullopt;
    }
    return header;
}

/// Numbers alone may be a row of data, under a header that lacks something.
bool is_surely_wide(const WideHeader& header, const WideAxis& axis) {
    const auto is_number = [](const std::string& value) { return plain_number(value).has_value(); };
    if (!std::ranges::all_of(header.values, is_number)) return true;
    return axis.is_time && (!header.repeated.empty() || header.values.size() > 2);
}

}  // namespace

std::size_t index_in(std::vector<std::string>& items, const std::string& item) {
    const auto index = static_cast<std::size_t>(std::ranges::find(items, item) - items.begin());
    if (index == items.size()) items.push_back(item);
    return index;
}

std::optional<WideHeader> find_wide_header(const Sheet& sheet, const WideAxis& axis, bool is_asked_for) {
    constexpr std::size_t rows_tried = 20;
    const auto filled = [&](std::size_t row) {
        return std::ranges::count_if(sheet.rows[row].cells, [](const Cell& cell) { return !cell.text.empty(); });
    };
    std::ptrdiff_t widest_title = 0;
    for (std::size_t row = 0; row + 1 < std::min(sheet.rows.size(), rows_tried); ++row) {
        if (sheet.rows[row].is_comment) continue;
        const std::vector<Cell>& cells = sheet.rows[row].cells;
        const auto spans_columns = [](const Cell& a, const Cell& b) {
            return !a.text.empty() && (b.text.empty() || b.text == a.text);
        };
        const bool heads_groups = std::ranges::adjacent_find(cells, spans_columns) != cells.end();
        for (const std::size_t last : {row + 1, row}) {
            if (last > row && !heads_groups) continue;
            std::optional<WideHeader> header = wide_header(sheet, last, last > row, axis);
            if (!header || header->values.size() < (is_asked_for ? std::max<std::size_t>(axis.wanted, 1) : 2)) continue;
            // A title above the names is no row of groups.
            if (last > row && header->measures.size() < 2) continue;
            if (axis.wanted > 0 || (filled(last) > widest_title && (is_asked_for || is_surely_wide(*header, axis))))
                return header;
        }
        widest_title = std::max(widest_title, filled(row));
    }
    return std::nullopt;
}

}  // namespace isard::data
