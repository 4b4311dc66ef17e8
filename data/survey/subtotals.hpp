#pragma once

#include "data/survey/hidden_totals.hpp"
#include "data/table/reader.hpp"

namespace isard::data {

/// Takes out the rows called "all" and the like that add up other rows of the same time, as those animals would count
/// twice. It warns of a row that only seems to.
void remove_subtotals(std::vector<RowRecord>& records, TableReader& reader, const Vocabulary& vocabulary);

}  // namespace isard::data
