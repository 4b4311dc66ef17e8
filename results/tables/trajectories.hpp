#pragma once

#include <span>

#include "analysis/replicates.hpp"
#include "analysis/trajectories.hpp"
#include "results/tables/json_columns.hpp"

namespace isard::results {

/// A row for each run, time and selection. With no values it is only the header.
Table trajectory_table(const analysis::TrajectoryLayout& layout, std::span<const double> values = {});

/// The same rows as CSV, a batch at a time, since a table of them all may not fit in memory.
analysis::Replicates::BatchFormatter trajectory_csv_rows(const analysis::TrajectoryLayout& layout);

struct UnitTrajectories {
    analysis::TrajectoryLayout layout;
    std::vector<double> values;
};

/// The rows of one unit after another. It refers to their values.
LongTable long_trajectory_table(const std::vector<UnitTrajectories>& units);

}  // namespace isard::results
