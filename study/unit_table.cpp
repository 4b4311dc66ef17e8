#include "study/unit_table.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "model/value_rows.hpp"
#include "study/unit.hpp"
#include "support/text.hpp"

namespace isard::study {
namespace {

std::optional<std::string> value_in(const model::ValueRow& row, std::size_t field) {
    const std::string& text = row.fields[field];
    if (text.empty() || text == "NA") return std::nullopt;
    return parse_iso_date(text) ? text : fmt::format("{}", row.number(field));
}

Date start_in(const model::ValueRow& row, std::size_t field) {
    if (const std::optional<Date> date = parse_iso_date(row.fields[field])) return *date;
    throw InputError(row.place, fmt::format("the start '{}' is not a date", row.fields[field]),
                     "write the date at which the unit starts, as YYYY-MM-DD");
}

double in_order(const std::string& value) {
    const std::optional<Date> date = parse_iso_date(value);
    return date ? static_cast<double>(date->time_since_epoch().count()) : plain_number(value).value();
}

}  // namespace

void check_unit_name(const std::string& name, const std::string& column, const Place& place) {
    if (name.empty()) throw InputError(place, fmt::format("this row has no {}", column), "name it in every row");
    const auto is_unfit = [](unsigned char letter) {
        return letter == '[' || letter == ']' || letter == ',' || letter < ' ';
    };
    if (name != new_unit_name && name != column && std::ranges::none_of(name, is_unfit)) return;
    throw InputError(place, fmt::format("a {} cannot be called '{}'", column, name),
                     fmt::format("choose a name without commas or square brackets, other than '{}' and '{}'",
                                 new_unit_name, column));
}

UnitTable UnitTable::read(const UnitsBlock& block, InputFiles& files) {
    const model::NamedRows table(model::read_value_rows(block.path, block.path_place, files));
    const std::size_t name =
        table.column(block.column, "put the names of the columns in its first row, with that of 'name' under [units]");
    const std::optional<std::size_t> start = table.find_column("start");
    if (table.rows.empty())
        throw InputError(table.header.place, "the table of units has no rows", "add one for each unit");
    UnitTable found;
    std::vector<std::size_t> others;
    for (std::size_t column = 0; column < table.header.fields.size(); ++column) {
        // R writes the rows' numbers in a first column without a name.
        if (column == name || column == start || (column == 0 && table.header.fields[0].empty())) continue;
        if (table.header.fields[column].empty())
            throw InputError(table.header.place, fmt::format("column {} has no name", column + 1),
                             "give it that of a param");
        others.push_back(column);
        found.params.push_back({table.header.fields[column], table.header.place});
    }
    std::map<std::string, std::size_t> lines;
    for (const model::ValueRow& row : table.rows) {
        Row& unit = found.rows.emplace_back(Row{row.fields[name], row.place});
        check_unit_name(unit.name, block.column, row.place);
        if (const auto [first, is_new] = lines.try_emplace(unit.name, row.place.line); !is_new) {
            throw InputError(row.place,
                             fmt::format("the {} '{}' is already on line {}", block.column, unit.name, first->second),
                             "give each one row");
        }
        if (start) unit.start = start_in(row, *start);
        for (const std::size_t column : others) unit.values.push_back(value_in(row, column));
    }
    return found;
}

std::optional<Date> UnitTable::earliest_start() const {
    return rows.empty() ? std::nullopt : std::ranges::min(rows, {}, &Row::start).start;
}

UnitTable::Row UnitTable::typical_row() const {
    Row typical{.name = new_unit_name, .values = std::vector<std::optional<std::string>>(params.size())};
    if (rows.empty()) return typical;
    typical.place = {rows.front().place.file};
    std::vector<std::optional<Date>> starts(rows.size());
    std::ranges::transform(rows, starts.begin(), &Row::start);
    std::ranges::sort(starts);
    typical.start = starts[(starts.size() - 1) / 2];
    for (std::size_t param = 0; param < params.size(); ++param) {
        std::vector<std::string> values;
        for (const Row& row : rows) {
            if (row.values[param]) values.push_back(row.values[param].value());
        }
        // A param with empty cells is fitted, for the new unit too.
        if (values.size() < rows.size()) continue;
        std::ranges::sort(values, {}, in_order);
        typical.values[param] = values[(values.size() - 1) / 2];
    }
    return typical;
}

}  // namespace isard::study
