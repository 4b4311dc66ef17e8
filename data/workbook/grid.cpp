#include "data/workbook/grid.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <span>

#include "support/words.hpp"

namespace isard::data::workbooks {
namespace {

/// Such as "AB12".
std::string position_name(Position at) {
    std::string letters;
    for (std::size_t rest = at.column; rest > 0; rest = (rest - 1) / 26)
        letters.insert(letters.begin(), static_cast<char>('A' + (rest - 1) % 26));
    return letters + std::to_string(at.row);
}

std::span<const std::size_t> between(const std::vector<std::size_t>& sorted, std::size_t first, std::size_t last) {
    return {std::lower_bound(sorted.begin(), sorted.end(), first),
            std::upper_bound(sorted.begin(), sorted.end(), last)};
}

/// The start of a row, for errors to quote. They cut it shorter than this.
void append_quotable(std::string& text, const std::vector<Cell>& cells) {
    constexpr std::size_t max_width = 256;
    const std::size_t start = text.size();
    for (const Cell& cell : cells) {
        if (text.size() > start + max_width) return;
        if (cell.text.empty()) continue;
        if (text.size() > start) text += " | ";
        text.append(cell.text, 0, std::min(cell.text.find('\n'), max_width));
    }
}

}  // namespace

Cell& Grid::cell_at(Position at) {
    if (at.row > max_rows) book_.refuse_over(fmt::format("{} rows in a sheet", with_commas(max_rows)));
    if (at.row > rows_.size()) {
        book_.count_text(at.row - rows_.size());  // even an empty row is a line of the text that errors quote
        rows_.resize(at.row);
    }
    std::vector<Cell>& row = rows_[at.row - 1];
    if (at.column > row.size()) {
        book_.count_cells(at.column - row.size(), at.row);
        row.resize(at.column);
    }
    return row[at.column - 1];
}

void Grid::put(Position at, Cell cell) {
    if (cell.text.empty()) return;
    book_.count_text(cell.text.size());
    Cell& target = cell_at(at);
    if (!target.text.empty() && target.text != cell.text)
        book_.refuse_damaged(fmt::format("the cell {} has two values", position_name(at)), at.row);
    target = std::move(cell);
    if (at.column > is_column_used_.size()) is_column_used_.resize(at.column);
    is_column_used_[at.column - 1] = true;
}

void Grid::merge(Position first, Position last) {
    const Range range{{std::min(first.row, last.row), std::min(first.column, last.column)},
                      {std::max(first.row, last.row), std::max(first.column, last.column)}};
    if (first == last || (!ranges_.empty() && ranges_.back() == range)) return;
    if (ranges_.size() == max_table_cells)
        book_.refuse_over(fmt::format("{} merged cells", with_commas(max_table_cells)));
    ranges_.push_back(range);
}

// A row or column that has no value of its own stays empty. Otherwise an animal whose cells are all two rows high
// would be counted twice.
void Grid::fill_ranges() {
    std::vector<std::size_t> used_rows;
    std::vector<std::size_t> used_columns;
    std::vector<bool> has_one_value(rows_.size());
    for (std::size_t i = 0; i < rows_.size(); ++i) {
        if (rows_[i].empty()) continue;
        used_rows.push_back(i + 1);
        has_one_value[i] = std::ranges::count_if(rows_[i], [](const Cell& cell) { return !cell.text.empty(); }) == 1;
    }
    for (std::size_t i = 0; i < is_column_used_.size(); ++i) {
        if (is_column_used_[i]) used_columns.push_back(i + 1);
    }
    std::size_t covered = 0;
    std::size_t hidden = 0;
    Position first_hidden;
    for (const auto& [first, last] : ranges_) {
        if (first.row > rows_.size() || first.column > rows_[first.row - 1].size()) continue;
        const std::span<const std::size_t> rows = between(used_rows, first.row, last.row);
        // A title or note across the table is no value of its columns: "2012" there is not 2012 animals.
        if (rows.size() == 1 && has_one_value[first.row - 1]) continue;
        Cell copy = rows_[first.row - 1][first.column - 1];
        if (copy.text.empty()) continue;
        copy.is_copy = true;
        const std::span<const std::size_t> columns = between(used_columns, first.column, last.column);
        // Ranges that overlap take time without adding cells, so they need a count of their own.
        const std::size_t area = rows.size() * columns.size();
        if ((covered += area) > max_table_cells)
            book_.refuse_over(fmt::format("{} cells", with_commas(max_table_cells)), first.row);
        book_.count_text(area * copy.text.size());
        for (const std::size_t row : rows) {
            for (const std::size_t column : columns) {
                const Position at{row, column};
                if (at == first) continue;
                Cell& target = cell_at(at);
                if (!target.text.empty() && target.text != copy.text && hidden++ == 0) first_hidden = at;
                target = copy;
            }
        }
    }
    if (hidden == 0) return;
    warn(fmt::format(
        "{}:{}: merged cells hide {} in the sheet '{}', first in {}. The value that is shown was used. "
        "To use the hidden ones, unmerge the cells.",
        book_.path(), first_hidden.row, count_of(hidden, "other value"), name_, position_name(first_hidden)));
}

void Grid::finish() {
    if (!ranges_.empty()) fill_ranges();
    Sheet sheet{.name = name_, .warnings = std::move(warnings_)};
    SourceFile shown{book_.path(), {}};
    for (std::size_t i = 0; i < rows_.size(); ++i) {
        if (i > 0) shown.text += '\n';
        if (rows_[i].empty()) continue;
        append_quotable(shown.text, rows_[i]);
        const bool is_comment = rows_[i].front().text.starts_with("# ");
        sheet.rows.push_back({i + 1, std::move(rows_[i]), is_comment});
    }
    sheet.file = std::make_shared<const SourceFile>(std::move(shown));
    book_.fill_last(std::move(sheet));
}

}  // namespace isard::data::workbooks
