#include "data/survey/merged_cells.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "data/survey/column_names.hpp"
#include "support/text.hpp"

namespace isard::data {

MergedCells::MergedCells(Table& table, const Source& source)
    : table_(table), measure_(measure_of(table.header, source)) {
    const Header& header = table.header;
    for (const auto& [role, column] : header.roles)
        (measure_synonyms().contains(role) && role != "result" ? counts_ : labels_).push_back(column);
    for (const auto& [name, column] : header.named)
        (std::ranges::count(source.classes, name) > 0 ? counts_ : labels_).push_back(column);
    for (std::size_t column = header.names.size(); column-- > 0;) {
        if (is_one_of(split_list(header_key(header.names[column]), ' ').back(), "id|animal|tag|case")) id_ = column;
    }
}

bool MergedCells::is_same_animal(const SheetRow& row) {
    const std::optional<std::size_t> result = table_.header.role("result");
    if (id_ && !cell_at(row, *id_).text.empty())
        return cell_at(row, *id_).is_copy && (!result || cell_at(row, *result).is_copy);
    if (!result || !cell_at(row, *result).is_copy) return false;
    table_.warn(fmt::format(
        "In {}, a result that is merged over several rows counts as one animal. For several, give each its own cell.",
        table_.keys.path));
    return true;
}

bool MergedCells::repeats(const SheetRow& row) {
    const SheetRow* last = std::exchange(last_, &row);
    if (counts_.empty()) return (measure_ == Measure::results || measure_ == Measure::cases) && is_same_animal(row);
    const auto is_copy = [&](std::size_t column) { return cell_at(row, column).is_copy; };
    if (std::ranges::none_of(counts_, is_copy)) return false;
    const SheetRow& above = *(&row - 1);
    const auto is_as_above = [&](std::size_t column) {
        return cell_at(row, column).text == cell_at(above, column).text;
    };
    const bool is_from_above =
        std::ranges::all_of(counts_, [&](std::size_t c) { return !is_copy(c) || is_as_above(c); });
    const bool has_own =
        std::ranges::any_of(counts_, [&](std::size_t c) { return !is_copy(c) && !cell_at(row, c).text.empty(); });
    const bool follows = last == &above;
    if (is_from_above && follows && !has_own && std::ranges::all_of(labels_, is_as_above)) return true;
    // As where two tests of the same animals share the number tested, and one test is chosen.
    if (is_from_above && !follows && has_own) return false;
    table_.refuse_as_ambiguous(table_.place_of(row), "this row shares a count with another, in merged cells",
                               "give each row its own counts; for a count of all levels, write one row with 'all'");
    return true;
}

}  // namespace isard::data
