#pragma once

#include <span>
#include <vector>

#include "engine/lanes/rows.hpp"

namespace isard::engine {

/// Copies lanes from their ancestors, across lane groups. Slot s is lane s % lanes of group s / lanes.
class Reordering {
public:
    explicit Reordering(std::span<const std::size_t> ancestors);

    /// Reorders the first `count` rows of the groups' tables, in place.
    void apply(std::span<Row* const> tables, std::size_t count);

private:
    std::vector<std::size_t> ancestors_;  ///< for whole groups: a spare lane is its own
    std::vector<double> before_;          ///< one row of every group
};

}  // namespace isard::engine
