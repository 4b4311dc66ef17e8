#pragma once

#include "data/table/rows.hpp"
#include "data/table/time_reader.hpp"

namespace isard::data {

/// The one reader of surveys, series, tables of values, units and movements. Its parts point at each other, so it
/// stays where it is. Whatever is wrong or ambiguous is an InputError at its row.
struct TableReader {
    /// `timeline` is the model's. A table whose layout has no time needs none.
    TableReader(TableKeys keys, const Layout& layout, InputFiles& files, const Timeline& timeline = {});
    TableReader(const TableReader&) = delete;
    TableReader& operator=(const TableReader&) = delete;

    [[nodiscard]] Cell cell(const SheetRow& row, const std::string& role) const {
        return cells.cell(row, table.header.roles.at(role));
    }
    /// Those with a name that no role, name or key uses.
    [[nodiscard]] std::vector<std::size_t> unused_columns();
    /// All that was assumed or skipped so far.
    [[nodiscard]] Messages messages() const;

    Table table;
    SkippedRows skipped;
    Rows all_rows;
    CellReader cells;
    Rows rows;                 ///< those that the keys choose
    std::size_t left_out = 0;  ///< by 'where' and 'exclude'
    std::optional<TimeReader> times;
};

}  // namespace isard::data
