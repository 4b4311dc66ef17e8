#pragma once

#include "data/workbook/book.hpp"

namespace isard::data::workbooks {

/// Both count from 1.
struct Position {
    std::size_t row = 0;
    std::size_t column = 0;

    bool operator==(const Position&) const = default;
};

/// Gathers the cells and merged ranges of one sheet, in any order.
class Grid {
public:
    Grid(Book& book, std::string name) : book_(book), name_(std::move(name)) {}

    /// An empty cell costs nothing.
    void put(Position at, Cell cell);
    void merge(Position first, Position last);
    void warn(const std::string& warning) { warnings_.push_back(warning); }
    /// Fills the merged ranges, and gives the sheet to the book.
    void finish();

private:
    struct Range {
        Position first;
        Position last;

        bool operator==(const Range&) const = default;
    };

    Cell& cell_at(Position at);
    void fill_ranges();

    Book& book_;
    std::string name_;
    std::vector<std::vector<Cell>> rows_;
    std::vector<bool> is_column_used_;
    std::vector<Range> ranges_;
    std::vector<std::string> warnings_;
};

}  // namespace isard::data::workbooks
