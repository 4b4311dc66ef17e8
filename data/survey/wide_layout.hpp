#pragma once

#include "data/source.hpp"
#include "data/table/wide.hpp"

namespace isard::data {

/// What the columns of a wide survey may stand for. It points at its arguments.
WideLayout wide_layout(const Source& source, const Vocabulary& vocabulary);

}  // namespace isard::data
