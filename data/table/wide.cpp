#include "data/table/wide.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "data/table/cell_words.hpp"
#include "data/table/time_columns.hpp"
#include "support/text.hpp"
#include "support/words.hpp"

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

std::size_t index_in(std::vector<std::string>& items, const std::string& item) {
    const auto index = static_cast<std::size_t>(std::ranges::find(items, item) - items.begin());
    if (index == items.size()) items.push_back(item);
    return index;
}

struct WideHeader {
    std::size_t row = 0;
    std::vector<std::string> names;
    std::vector<std::size_t> repeated;
    std::vector<std::string> values;
    std::vector<std::string> measures;
    std::map<std::pair<std::size_t, std::size_t>, std::size_t> columns;  ///< by value and measure
};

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
            if (!parts && (parts = split_name(groups[column], axis))) parts->measure = name;
        }
        if (!parts) {
            // Such a row is one of data.
            if (is_time_cell({name})) return std::nullopt;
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
            if (is_asked_for || (filled(last) > widest_title && is_surely_wide(*header, axis))) return header;
        }
        widest_title = std::max(widest_title, filled(row));
    }
    return std::nullopt;
}

/// The column that names each row's measure, in a table on its side.
std::optional<std::size_t> column_of_measures(std::span<const SheetRow> body, const WideHeader& header,
                                              const WideLayout& layout) {
    const auto first_rows = body.first(std::min<std::size_t>(body.size(), 4));
    for (const std::size_t column : header.repeated) {
        const auto names_measure = [&](const SheetRow& row) {
            return layout.is_name_of_measure(cell_at(row, column).text);
        };
        if (header.measures.size() == 1 && std::ranges::count_if(first_rows, names_measure) > 1) return column;
    }
    return std::nullopt;
}

/// Rows that together give one row for each value: several in a table on its side, and otherwise one.
using Block = std::map<std::size_t, const SheetRow*>;

std::vector<Block> blocks_of(std::span<const SheetRow> body, std::optional<std::size_t> side,
                             std::vector<std::string>& measures) {
    std::vector<Block> blocks;
    if (side) measures.clear();
    for (const SheetRow& row : body) {
        if (side && (row.is_comment || measures.size() > max_title_rows)) continue;
        const std::size_t measure = side ? index_in(measures, cell_at(row, *side).text) : 0;
        if (blocks.empty() || blocks.back().contains(measure)) blocks.emplace_back();
        blocks.back()[measure] = &row;
    }
    return blocks;
}

/// For each measure, a value that has no column of it, or nothing.
std::vector<std::string> gaps_in(const WideHeader& header) {
    std::vector<std::string> gaps(header.measures.size());
    for (std::size_t measure = 0; measure < gaps.size(); ++measure) {
        for (std::size_t value = 0; value < header.values.size() && gaps[measure].empty(); ++value) {
            if (!header.columns.contains({value, measure})) gaps[measure] = header.values[value];
        }
    }
    return gaps;
}

std::string name_of_axis(const WideAxis& axis, const std::vector<std::string>& values) {
    if (axis.name != "time") return axis.name;
    const auto is_year = [](const std::string& value) {
        return season_year(value) || (value.size() == 4 && plain_number(value) > 1000);
    };
    return std::ranges::all_of(values, is_year) ? "year" : "time";
}

}  // namespace

void LongSheet::check_is_whole(Header& header) const {
    for (const auto& role : header.roles) {
        const std::size_t measure = role.second - axis_column - 1;
        if (role.second <= axis_column || measure >= gaps.size() || gaps[measure].empty() || !header.problem.empty())
            continue;
        header.problem = fmt::format("there is no column of '{}' for {}", header.names[role.second], gaps[measure]);
        header.hint = "name the columns in one way; or list those to read with the key 'wide'";
    }
}

bool LongSheet::is_measured_by(const Header& header) const {
    return std::ranges::all_of(header.roles, [&](const auto& role) {
        return std::ranges::count(time_roles(), role.first) > 0 || role.second > axis_column;
    });
}

std::optional<LongSheet> lengthened(const Sheet& sheet, const WideAxis& axis, const WideLayout& layout) {
    std::optional<WideHeader> header = find_wide_header(sheet, axis, layout.is_asked_for);
    if (!header) return std::nullopt;
    const std::span<const SheetRow> body = std::span(sheet.rows).subspan(header->row + 1);
    const std::optional<std::size_t> side = column_of_measures(body, *header, layout);
    if (side) std::erase(header->repeated, *side);
    std::vector<std::string> gaps = gaps_in(*header);
    const std::vector<Block> blocks = blocks_of(body, side, header->measures);
    if (blocks.size() * header->values.size() * (header->repeated.size() + 1 + header->measures.size()) >
        max_table_cells) {
        throw InputError(
            {sheet.file},
            fmt::format("with a row for each {}, the table has over {} cells", axis.name, with_commas(max_table_cells)),
            "leave out the columns and rows that are not used");
    }

    LongSheet made{
        {sheet.file, sheet.name, sheet.separator, {}, sheet.dates_from_1904, sheet.warnings}, header->repeated.size(), std::move(gaps)};
    SheetRow names{sheet.rows[header->row].line};
    for (const std::size_t column : header->repeated) names.cells.push_back({header->names[column]});
    names.cells.push_back({name_of_axis(axis, header->values)});
    for (const std::string& measure : header->measures) names.cells.push_back({measure});
    made.sheet.rows.push_back(names);
    for (const Block& block : blocks) {
        const SheetRow& first = *block.begin()->second;
        for (std::size_t value = 0; value < header->values.size(); ++value) {
            SheetRow row{first.line, {}, first.is_comment, first.has_open_quote};
            for (const std::size_t column : header->repeated) row.cells.push_back(cell_at(first, column));
            row.cells.push_back({header->values[value]});
            for (std::size_t measure = 0; measure < header->measures.size(); ++measure) {
                const auto column = header->columns.find({value, side ? 0 : measure});
                const auto from = block.find(side ? measure : 0);
                const bool exists = column != header->columns.end() && from != block.end();
                row.cells.push_back(exists ? cell_at(*from->second, column->second) : Cell{});
            }
            // A row of the wrong length stays so, to be refused like any other.
            for (const auto& [measure, from] : block) {
                if (from->cells.size() > header->names.size()) row.cells.push_back(from->cells.back());
            }
            if (sheet.separator == Separator::space && first.cells.size() < header->names.size()) row.cells.pop_back();
            made.sheet.rows.push_back(std::move(row));
        }
    }
    return made;
}

}  // namespace isard::data
