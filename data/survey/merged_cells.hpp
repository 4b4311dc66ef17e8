#pragma once

#include "data/survey/columns.hpp"
#include "data/table/reader.hpp"

namespace isard::data {

/// Merged cells show one measurement across several rows, so it must count once.
class MergedCells {
public:
    MergedCells(Table& table, const Source& source);

    /// Whether the row only repeats the measurement of the one above. It takes the chosen rows in order. A count that
    /// is merged over different levels, units or times is an InputError.
    bool repeats(const SheetRow& row);

private:
    [[nodiscard]] bool is_same_animal(const SheetRow& row);

    Table& table_;
    Measure measure_;
    std::vector<std::size_t> counts_;  ///< the columns that measure, but for that of results
    std::vector<std::size_t> labels_;  ///< the other columns in use
    std::optional<std::size_t> id_;
    const SheetRow* last_ = nullptr;
};

}  // namespace isard::data
