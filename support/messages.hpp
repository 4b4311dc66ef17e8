#pragma once

#include <string>
#include <vector>

namespace isard {

/// Whole sentences for the user, to go beside a result.
struct Messages {
    std::vector<std::string> notes;     ///< they only inform
    std::vector<std::string> warnings;  ///< they bear on whether to trust it

    void add(const Messages& more) {
        notes.insert(notes.end(), more.notes.begin(), more.notes.end());
        warnings.insert(warnings.end(), more.warnings.begin(), more.warnings.end());
    }
};

}  // namespace isard
