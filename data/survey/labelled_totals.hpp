#pragma once

#include "data/survey/hidden_totals.hpp"
#include "data/table/reader.hpp"

namespace isard::data {

/// The rows that an unused column calls "all", "total" or the like, and that add up others. One that is so called and
/// does not add up gets a warning or an InputError. The groups are the rows of the same unit, time and levels.
std::set<const SheetRow*> labelled_totals(const std::vector<RowRecord>& records, const std::vector<RowGroup>& groups,
                                          TableReader& reader);

}  // namespace isard::data
