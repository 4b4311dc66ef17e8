#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "model/levels.hpp"
#include "model/work.hpp"

namespace isard::model {

/// A word of a selector, once its meaning is known. It has no padding, so its bytes can serve as a key.
struct Criterion {
    std::uint32_t index = 0;  ///< of the level, or of the group
    std::uint8_t stratum = 0;
    bool is_group = false;
    bool negated = false;
    bool ends_term = true;
};
/// One term after another.
using Criteria = std::vector<Criterion>;

/// Which cells to look at: those that have the levels, and are in the set if there is one.
struct SearchArea {
    Levels levels;
    const CellSet* cells = nullptr;
};

/// The cells that meet the criteria. It looks only at the shortest list that must hold them all, so that finding the
/// cells of one herd takes no longer among many herds. Its work is counted at `place`.
CellSet search_cells(const Strata& strata, std::span<const CellSet> groups, const Criteria& criteria,
                     const SearchArea& area, Work& work, const Place& place);

}  // namespace isard::model
