// A step can skip only what is empty in all of a group's lanes, so runs that have lost the infection should share
// groups.
#pragma once

#include <span>
#include <utility>
#include <vector>

#include "engine/lanes/runs.hpp"

namespace isard::engine::binomial {

/// Pairs of slots, each numbered as its group times `lanes` plus its lane.
using Exchanges = std::vector<std::pair<std::size_t, std::size_t>>;

/// Those that bring the runs with few occupied compartments into the same groups. Runs that are much alike stay.
Exchanges exchanges_by_occupancy(std::span<Runs* const> groups);

/// Makes them, in order, in the first `count` rows of each group's table.
void exchange_rows(const Exchanges& exchanges, std::span<Row* const> tables, std::size_t count);

}  // namespace isard::engine::binomial
