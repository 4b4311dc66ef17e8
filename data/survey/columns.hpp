#pragma once

#include "data/source.hpp"
#include "data/table/header.hpp"

namespace isard::data {

/// What a survey's rows give.
enum class Measure { counts, results, values, classes, cases };

/// Which columns a survey needs. It points at its arguments.
HeaderRule survey_columns(const Source& source, const Vocabulary& vocabulary);

Measure measure_of(const Header& header, const Source& source);

}  // namespace isard::data
