#pragma once

#include <memory>

#include "support/error.hpp"

namespace isard {

/// An InputError if tables and lists lie too deep in each other. The TOML reader does not count the parts of a key,
/// and would overflow the stack. Any other fault is left for it to find.
void limit_toml_nesting(const std::shared_ptr<const SourceFile>& file);

}  // namespace isard
