#include "engine/lanes/layout.hpp"

#include <span>

namespace isard::engine {
namespace {

RowId after(RowId first, std::size_t count) { return first + static_cast<RowId>(count); }

}  // namespace

Layout::Layout(const model::FlatModel& model)
    : compartments(after(parameters, model.parameters.size())),
      variables(after(compartments, model.compartments.size())),
      tallies(after(variables, model.variables.size())),
      seasons(after(tallies, model.tally_count)),
      series(after(seasons, model.seasons.size())),
      lags(after(series, model.series.size())),
      lag_spans(after(lags, model.lags.size())),
      event_values(after(lag_spans, model.lags.size())),
      event_states(after(event_values, model.events.size())),
      end(after(event_states, model.events.size())) {}

RowId Layout::row_of(expr::Input input) const {
    using Input = expr::Input::Kind;
    switch (input.kind) {
        case Input::parameter: return after(parameters, input.index);
        case Input::compartment: return after(compartments, input.index);
        case Input::variable: return after(variables, input.index);
        case Input::tally: return after(tallies, input.index);
        case Input::lag: return after(lags, input.index);
        case Input::season: return after(seasons, input.index);
        case Input::series: return after(series, input.index);
        case Input::time: break;
    }
    return time;
}

Program Layout::compile(const expr::Graph& graph, std::span<const expr::NodeId> roots, RowId first_row) const {
    return {graph, roots, [this](expr::Input input) { return row_of(input); }, first_row};
}

}  // namespace isard::engine
