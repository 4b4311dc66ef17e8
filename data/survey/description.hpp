#pragma once

#include "data/survey.hpp"
#include "data/table/reader.hpp"

namespace isard::data {

/// Says how the file was read, and warns of unused columns that look as if they mattered.
void describe_reading(Survey& survey, TableReader& reader, std::size_t rows_used, const Source& source,
                      const Vocabulary& vocabulary);

}  // namespace isard::data
