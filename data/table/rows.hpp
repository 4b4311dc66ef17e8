#pragma once

#include "data/table/cell_reader.hpp"

namespace isard::data {

/// The lines of the rows that were skipped, by the reason.
class SkippedRows {
public:
    void add(const SheetRow& row, const std::string& reason) { lines_[reason].push_back(row.line); }
    /// A sentence for each reason.
    [[nodiscard]] std::vector<std::string> notes(const std::string& path) const;

private:
    std::map<std::string, std::vector<std::size_t>> lines_;
};

/// The rows below the header that hold data: no comments, totals, remarks or more headers. The columns under 'fill'
/// are filled in. A row of the wrong length is an InputError.
Rows data_rows(Table& table, SkippedRows& skipped);

}  // namespace isard::data
