#pragma once

#include <string>

#include "study/study.hpp"

namespace isard::results {

// Each parameter and derived quantity names a dataset. These give an InputError if it cannot.

/// For a name that is not from a model. It must be valid beside the file's own names.
void check_parameter_name(const std::string& name);
/// Every reader must have room for it.
void check_name_length(const std::string& name, const Place& place);
/// The lengths of all that a fit of the study would store.
void check_name_lengths(const study::Study& study);

}  // namespace isard::results
