#pragma once

#include "data/survey.hpp"

namespace isard::data {

/// Sorts the records, and joins those of the same unit, time and levels: prevalences always, and values as the key
/// 'combine' says. `unmeasured` are the rows that have a time and no value.
void sort_and_combine(Survey& survey, const std::vector<Record>& unmeasured, const Source& source,
                      const Vocabulary& vocabulary);

}  // namespace isard::data
