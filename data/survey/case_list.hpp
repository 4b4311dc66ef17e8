#pragma once

#include "data/survey.hpp"

namespace isard::data {

/// Turns a record for each case into one for each span of incidence and each level, with 0 where there is no case.
/// `strata` are those that have a column. A case on a date falls in the span that the date begins or lies in.
void count_cases(Survey& survey, const Source& source, const Vocabulary& vocabulary,
                 const std::vector<const Vocabulary::Stratum*>& strata, bool has_dates);

}  // namespace isard::data
