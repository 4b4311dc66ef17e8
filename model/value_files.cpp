#include "model/value_files.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "model/value_rows.hpp"
#include "support/numbers.hpp"
#include "support/text.hpp"

namespace isard::model {
namespace {

bool is_number(std::string_view text) { return WrittenNumber(text).is_number(); }

std::vector<ValueRow> read_rows(const written::ValueFile& declared, InputFiles& files) {
    return read_value_rows(path_beside(declared.path.place.file->name, declared.path.text), declared.path.place, files);
}

std::size_t level_in(const ValueRow& row, std::size_t field, const Stratum& stratum) {
    const auto found = std::ranges::find(stratum.levels, row.fields[field]);
    if (found != stratum.levels.end()) return static_cast<std::size_t>(found - stratum.levels.begin());
    throw InputError(row.place, fmt::format("'{}' is not a level of {}", row.fields[field], stratum.name),
                     suggest(row.fields[field], stratum.levels));
}

void put_value(Table& table, const std::vector<std::size_t>& key, const ValueRow& row, std::size_t field) {
    if (table.values.try_emplace(key, row.number(field)).second) return;
    throw InputError(row.place, "these levels already have a value", "remove one of the two");
}

void require_complete(const Table& table, const std::vector<Stratum>& strata, const Place& place) {
    std::vector<std::size_t> key(table.axes.size());
    while (table.values.contains(key)) {
        std::size_t axis = 0;
        for (; axis < key.size() && ++key[axis] == strata[table.axes[axis]].levels.size(); ++axis) key[axis] = 0;
        if (axis == key.size()) return;
    }
    std::string levels;
    for (std::size_t axis = 0; axis < key.size(); ++axis) {
        levels += (axis == 0 ? "" : ", ") + strata[table.axes[axis]].levels[key[axis]];
    }
    throw InputError(place, fmt::format("the table has no value for [{}]", levels),
                     "give every value, even if it is 0");
}

}  // namespace

Table read_table(const written::ValueFile& declared, const Cells& cells, InputFiles& files) {
    const std::vector<Stratum>& strata = cells.strata().all();
    Table table;
    for (const auto& term : declared.axes) {
        if (term.size() > 1 || term.front().negated) {
            throw InputError(term.front().place, "a table takes only strata in its brackets",
                             "write them as [age, sex]");
        }
        table.axes.push_back(cells.stratum_named(term.front().name, term.front().place));
    }
    const std::vector<ValueRow> rows = read_rows(declared, files);
    const ValueRow& top = rows.front();
    const bool is_matrix = table.axes.size() == 2 && cells.strata().find_level(top.fields.back());
    const bool has_header =
        !is_number(top.fields.back()) && (is_matrix || !cells.strata().find_level(top.fields.front()));
    for (std::size_t i = has_header ? 1 : 0; i < rows.size(); ++i) {
        const ValueRow& row = rows[i];
        if (is_matrix) {
            // R leaves out the corner above the rows' names.
            const std::size_t corner = top.fields.size() + 1 == rows[1].fields.size() ? 0 : 1;
            row.require_fields(top.fields.size() + 1 - corner);
            for (std::size_t field = 1; field < row.fields.size(); ++field) {
                put_value(
                    table,
                    {level_in(row, 0, strata[table.axes[0]]), level_in(top, field - 1 + corner, strata[table.axes[1]])},
                    row, field);
            }
            continue;
        }
        row.require_fields(table.axes.size() + 1);
        std::vector<std::size_t> key(table.axes.size());
        for (std::size_t axis = 0; axis < key.size(); ++axis) key[axis] = level_in(row, axis, strata[table.axes[axis]]);
        put_value(table, key, row, key.size());
    }
    require_complete(table, strata, {top.place.file});
    return table;
}

Series read_series(const written::ValueFile& declared, const Timeline& timeline, InputFiles& files) {
    const std::vector<ValueRow> rows = read_rows(declared, files);
    std::map<double, std::pair<double, Place>> values;
    for (const ValueRow& row : rows) {
        row.require_fields(2);
        const auto date = parse_iso_date(row.fields[0]);
        if (&row == &rows.front() && !date && !is_number(row.fields[0]) && !is_number(row.fields[1])) continue;
        if (!date && timeline.start && folded(rows.front().fields[0]) == "year") {
            throw InputError(row.place, fmt::format("'{}' could be a year, or a time since the start", row.fields[0]),
                             "write the date from which the value holds, as YYYY-MM-DD; or call the column 'time'");
        }
        const double time = row.time(0, timeline);
        if (values.try_emplace(time, row.number(1), row.place).second) continue;
        throw InputError(row.place, "this time already has a value", "remove one of the two rows");
    }
    if (values.empty() || values.begin()->first > 0) {
        throw InputError(rows.front().place,
                         fmt::format("the series '{}' has no value at the start", declared.name.text),
                         "add a row for time 0 or earlier");
    }
    Series series{
        .name = declared.name.text, .last_row = values.rbegin()->second.second, .is_linear = declared.is_linear};
    for (const auto& [time, value] : values) {
        series.times.push_back(time);
        series.values.push_back(value.first);
    }
    return series;
}

}  // namespace isard::model
