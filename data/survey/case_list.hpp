#pragma once

#include "data/survey.hpp"
#include "data/table/table.hpp"

namespace isard::data {

/// Turns a record for each case into one for each span of incidence and each level, with 0 where there is no case.
/// A case on a date falls in the span that the date begins or lies in.
void count_cases(Survey& survey, Table& table, const Source& source, const Vocabulary& vocabulary, bool has_dates);

}  // namespace isard::data
