#pragma once

#include <vector>

#include "engine/lanes/runs.hpp"
#include "engine/random_subset.hpp"

namespace isard::engine {

/// Carries out rows of one table of movements, in one lane at a time.
class LaneMover {
public:
    LaneMover(Runs& runs, const model::Movements& movements) : runs_(runs), movements_(movements) {}

    void move(const model::Movements::Row& row, std::size_t lane, RandomStream& random);
    void count_shortfall(const model::Movements::Row& row, std::size_t lane, double held);

private:
    Runs& runs_;
    const model::Movements& movements_;
    RandomSubset subset_;
    std::vector<double> moved_;
};

/// Carries out, in each of those lanes, the rows of the time at which that event has just fired.
void apply_movements(Runs& runs, std::size_t event, LaneSet where, std::uint32_t site);

}  // namespace isard::engine
