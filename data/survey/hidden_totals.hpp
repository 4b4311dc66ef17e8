#pragma once

#include <cmath>

#include "data/survey.hpp"
#include "data/table/table.hpp"

namespace isard::data {

struct RowRecord {
    Record record;
    const SheetRow* row = nullptr;
};

struct Tally {
    void add(const Record& record) {
        tested += record.tested;
        value += record.value;
        ++rows;
    }
    [[nodiscard]] bool matches(const Record& record) const {
        return record.tested == tested && std::abs(record.value - value) <= 1e-9 * std::abs(value);
    }
    [[nodiscard]] bool is_within(const Record& record) const {
        return record.tested >= tested && record.value >= value;
    }

    double tested = 0;
    double value = 0;
    std::size_t rows = 0;
};

using RowGroup = std::vector<const RowRecord*>;

/// Warns of rows that seem to add up others, though no word says so. The groups are the rows of one unit and time,
/// with the same levels and with any. `strata` has the stratum of each level.
void warn_of_hidden_totals(const std::vector<RowGroup>& by_levels, const std::vector<RowGroup>& by_time,
                           const std::map<std::string, std::string>& strata, Table& table);

}  // namespace isard::data
