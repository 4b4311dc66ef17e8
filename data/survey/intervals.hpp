#pragma once

#include "data/survey.hpp"

namespace isard::data {

/// Gives each record the span over which it counts incidence, and warns of spans that look wrong. `unmeasured` are the
/// rows that have a time and no value.
void set_intervals(Survey& survey, const std::vector<Record>& unmeasured, const Source& source,
                   const Vocabulary& vocabulary);

}  // namespace isard::data
