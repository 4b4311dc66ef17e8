#include "data/table/wide.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "data/table/cell_words.hpp"
#include "data/table/dates.hpp"
#include "data/table/time_columns.hpp"
#include "data/table/wide_header.hpp"
#include "support/text.hpp"
#include "support/words.hpp"

namespace isard::data {
namespace {

/// The column that names each row's measure, in a table on its side.
std::optional<std::size_t> column_of_measures(std::span<const SheetRow> body, const WideHeader& header,
                                              const WideLayout& layout) {
    const auto first_rows = body.first(std::min(body.size(), max_title_rows));
    for (const std::size_t column : header.repeated) {
        const auto names_measure = [&](const SheetRow& row) {
            return layout.is_name_of_measure && layout.is_name_of_measure(cell_at(row, column).text);
        };
        if (header.measures.size() == 1 &&
            2 * std::ranges::count_if(first_rows, names_measure) > std::max<std::ptrdiff_t>(std::ssize(first_rows), 2))
            return column;
    }
    return std::nullopt;
}

/// Rows that together give one row for each value: several in a table on its side, and otherwise one.
using Block = std::map<std::size_t, const SheetRow*>;

/// Rows belong together if their labels are the same. An empty label continues the one above.
std::vector<Block> blocks_on_side(std::span<const SheetRow> body, std::size_t side, WideHeader& header) {
    std::vector<std::size_t> labels = header.repeated;
    std::erase_if(labels, [&](std::size_t column) { return may_be_total({header.names[column]}); });
    header.measures.clear();
    std::vector<Block> blocks;
    std::map<std::vector<std::string>, std::size_t> latest;
    std::vector<std::string> key(labels.size());
    for (const SheetRow& row : body) {
        if (row.is_comment) continue;
        for (std::size_t i = 0; i < labels.size(); ++i) {
            if (!cell_at(row, labels[i]).text.empty()) key[i] = cell_at(row, labels[i]).text;
        }
        const std::size_t measure = index_in(header.measures, cell_at(row, side).text);
        if (measure > max_title_rows) break;
        const auto [entry, is_new] = latest.try_emplace(key, blocks.size());
        if (!is_new && blocks[entry->second].contains(measure)) entry->second = blocks.size();
        if (entry->second == blocks.size()) blocks.emplace_back();
        blocks[entry->second][measure] = &row;
    }
    return blocks;
}

/// Those of the repeated columns that lie among the wide ones, or beside them, and hold numbers too.
std::set<std::size_t> strays_in(const WideHeader& header, std::span<const SheetRow> body) {
    std::size_t first = header.names.size();
    for (const auto& column : header.columns) first = std::min(first, column.second);
    std::set<std::size_t> strays;
    for (std::size_t i = 0; i < header.repeated.size(); ++i) {
        const std::size_t column = header.repeated[i];
        const auto has_number = [&](const SheetRow& row) {
            const std::string& text = cell_at(row, column).text;
            return has_digit(text.substr(0, 1)) && text.find_first_not_of("0123456789.,/%() ") == std::string::npos;
        };
        const std::string name = folded(header.names[column]);
        if (column + 1 >= first && column > 0 && name.find("total") == std::string::npos && !may_be_total({name}) &&
            std::ranges::any_of(body.first(std::min(body.size(), max_title_rows)), has_number))
            strays.insert(i);
    }
    return strays;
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

void LongSheet::finish(Header& header) const {
    header.strays = strays;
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

std::vector<WideAxis> axes_of_a_year() {
    const auto is_quarter = [](const std::string& name) {
        const std::optional<WrittenPeriod> period = WrittenPeriod::parse(name);
        return period && period->length == Period::Length::quarter && !period->year;
    };
    return {{"month", [](const std::string& name) { return month_named(name).has_value(); }}, {"quarter", is_quarter}};
}

std::optional<LongSheet> lengthened(const Sheet& sheet, const WideAxis& axis, const WideLayout& layout) {
    std::optional<WideHeader> header = find_wide_header(sheet, axis, layout.is_asked_for);
    if (!header) return std::nullopt;
    const std::span<const SheetRow> body = std::span(sheet.rows).subspan(header->row + 1);
    const std::optional<std::size_t> side = column_of_measures(body, *header, layout);
    if (side) std::erase(header->repeated, *side);
    std::vector<std::string> gaps = gaps_in(*header);
    std::vector<Block> blocks = side ? blocks_on_side(body, *side, *header) : std::vector<Block>();
    for (std::size_t row = 0; row < body.size() && !side; ++row) blocks.push_back({{0, &body[row]}});
    if (blocks.size() * header->values.size() * (header->repeated.size() + 1 + header->measures.size()) >
        max_table_cells) {
        throw InputError(
            {sheet.file},
            fmt::format("with a row for each {}, the table has over {} cells", axis.name, with_commas(max_table_cells)),
            "leave out the columns and rows that are not used");
    }

    LongSheet made{{sheet.file, sheet.name, sheet.separator, {}, sheet.dates_from_1904, sheet.warnings},
                   header->repeated.size(),
                   std::move(gaps)};
    if (axis.wanted == 0) made.strays = strays_in(*header, body);
    SheetRow names{sheet.rows[header->row].line};
    for (const std::size_t column : header->repeated) names.cells.push_back({header->names[column]});
    names.cells.push_back({name_of_axis(axis, header->values)});
    for (const std::string& measure : header->measures) names.cells.push_back({measure});
    made.sheet.rows.push_back(names);
    for (const Block& block : blocks) {
        const auto line_of = [](const auto& part) { return part.second->line; };
        const SheetRow& first = *std::ranges::min_element(block, {}, line_of)->second;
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
