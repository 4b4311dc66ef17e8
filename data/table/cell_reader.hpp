#pragma once

#include "data/table/table.hpp"

namespace isard::data {

using Rows = std::vector<const SheetRow*>;

/// Reads the cells of one table, under its recoding and the decimal mark that the whole table shows.
class CellReader {
public:
    /// `rows` are those below the header that hold data.
    CellReader(Table& table, const Rows& rows);

    /// After recoding.
    [[nodiscard]] Cell cell(const SheetRow& row, std::size_t column) const;
    [[nodiscard]] bool is_missing(const Cell& cell) const;
    /// Whether the key 'missing' lists it.
    [[nodiscard]] bool is_declared_missing(const Cell& cell) const;
    /// Whether the cell holds that text, or the same number.
    [[nodiscard]] bool equals(const Cell& cell, const std::string& text) const;

    /// Empty if it is no number, or could be two.
    [[nodiscard]] std::optional<double> sure_number(const Cell& cell) const;
    /// Empty if it is no number. One that could be read in two ways is an InputError.
    [[nodiscard]] std::optional<double> try_number(const Cell& cell, const Place& place) const;
    [[nodiscard]] double number(const SheetRow& row, std::size_t column) const;
    /// Of `part`, which is some of the text of that cell.
    [[nodiscard]] double number(const Cell& part, const SheetRow& row, std::size_t column) const;
    /// A whole number of animals.
    [[nodiscard]] double count(const SheetRow& row, std::size_t column) const;
    [[nodiscard]] double count(const Cell& part, const SheetRow& row, std::size_t column) const;

    /// The key that gives that cell another text.
    [[nodiscard]] std::string recoding(const SheetRow& row, std::size_t column, const std::string& text) const;
    /// The key that leaves out the rows with that cell.
    [[nodiscard]] std::string excluding(const SheetRow& row, std::size_t column) const;

private:
    void infer_decimal_mark(const Rows& rows);

    Table& table_;
    std::optional<DecimalMark> mark_;
    std::map<std::size_t, std::map<std::string, std::string>> codes_;  ///< by column
};

}  // namespace isard::data
