#pragma once

#include "engine/lanes/program.hpp"
#include "model/flat_model.hpp"

namespace isard::engine {

/// Where runs keep what lasts from step to step. Each member is the first of a block of rows.
struct Layout {
    explicit Layout(const model::FlatModel& model);

    [[nodiscard]] RowId row_of(expr::Input input) const;
    [[nodiscard]] RowId compartment(std::size_t index) const { return compartments + static_cast<RowId>(index); }
    [[nodiscard]] RowId tally(std::optional<std::size_t> index) const {
        return index ? tallies + static_cast<RowId>(*index) : unused;
    }
    [[nodiscard]] Program compile(const expr::Graph& graph, std::span<const expr::NodeId> roots, RowId first_row) const;

    RowId alive = 0;   ///< 1 in the lanes that hold a run which goes on, otherwise 0
    RowId unused = 1;  ///< takes what nobody reads
    RowId time = 2;
    RowId parameters = 3;
    RowId compartments;
    RowId variables;
    RowId tallies;
    RowId seasons;
    RowId series;
    RowId lags;
    RowId lag_spans;     ///< in steps on the binomial engine
    RowId event_values;  ///< a time or a period
    RowId event_states;  ///< how often it has fired, or whether its condition held
    RowId end;
};

}  // namespace isard::engine
