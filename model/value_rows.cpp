#include "model/value_rows.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "support/delimited.hpp"
#include "support/text.hpp"

namespace isard::model {

double ValueRow::number(std::size_t field) const {
    const WrittenNumber written(fields[field]);
    if (const auto value = written.value(mark)) return *value;
    throw InputError(place,
                     fmt::format("'{}' {}", fields[field],
                                 written.is_number() ? "may have decimals or thousands" : "is not a number"),
                     "write numbers as in 1200 or 1.2000, and dates as YYYY-MM-DD");
}

double ValueRow::time(std::size_t field, const Timeline& timeline) const {
    const std::optional<Date> date = parse_iso_date(fields[field]);
    if (!date) return number(field);
    if (timeline.start) return timeline.time_of(*date);
    throw InputError(place, "a date needs the date at which the model starts", "add 'start' to the model");
}

void ValueRow::require_fields(std::size_t count) const {
    if (fields.size() == count) return;
    throw InputError(place, fmt::format("this row has {} fields, not {}", fields.size(), count),
                     "give each row the same fields");
}

std::vector<ValueRow> read_value_rows(const std::string& path, const Place& asked_at, InputFiles& files) {
    const auto file = files.text(path, asked_at, max_table_bytes);
    const Separator separator = separator_of_first_row(*file);
    std::vector<ValueRow> rows;
    std::set<DecimalMark> marks;
    for (TextRow& text : split_rows(*file, separator)) {
        if (text.is_comment) continue;
        while (text.fields.back().empty()) text.fields.pop_back();
        for (const std::string& field : text.fields) {
            if (const auto mark = WrittenNumber(field).evidence()) marks.insert(*mark);
        }
        rows.push_back({std::move(text.fields), {file, text.line}});
    }
    if (rows.empty()) throw InputError({file}, "the file has no rows", "put its values in it");
    if (marks.empty() && separator == Separator::comma) marks.insert(DecimalMark::point);
    for (ValueRow& row : rows) row.mark = marks.size() == 1 ? std::optional(*marks.begin()) : std::nullopt;
    return rows;
}

NamedRows::NamedRows(std::vector<ValueRow> all) : header(std::move(all.front())), rows(std::move(all)) {
    rows.erase(rows.begin());
    for (std::size_t i = 0; i < header.fields.size(); ++i) {
        const std::string& name = header.fields[i];
        if (!name.empty() && std::ranges::count(header.fields, name) > 1)
            throw InputError(header.place, fmt::format("two columns are called '{}'", name), "rename or remove one");
    }
    for (ValueRow& row : rows) {
        if (row.fields.size() > header.fields.size()) row.require_fields(header.fields.size());
        row.fields.resize(header.fields.size());
    }
}

std::optional<std::size_t> NamedRows::find_column(const std::string& name) const {
    auto found = std::ranges::find(header.fields, name);
    if (found == header.fields.end()) found = std::ranges::find(header.fields, folded(name), folded);
    if (found == header.fields.end()) return std::nullopt;
    return static_cast<std::size_t>(found - header.fields.begin());
}

std::size_t NamedRows::column(const std::string& name, const std::string& hint) const {
    if (const auto found = find_column(name)) return *found;
    throw InputError(header.place, fmt::format("this table has no column '{}'", name), hint);
}

}  // namespace isard::model
