#pragma once

#include "study/study.hpp"

namespace isard::study {

/// Warnings of what is valid, but will not do what its author most likely meant.
Remarks doubts_about(const Study& study);

}  // namespace isard::study
