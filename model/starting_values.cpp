#include "model/starting_values.hpp"

#include <algorithm>

#include "expr/evaluator.hpp"

namespace isard::model {

std::vector<double> values_at_start(const FlatModel& model, std::span<const NodeId> formulas,
                                    std::span<const double> parameters, double least_amount) {
    std::vector<NodeId> initial;
    for (const Compartment& compartment : model.compartments) initial.push_back(compartment.initial);
    for (const Variable& variable : model.variables) initial.push_back(variable.initial);
    const std::vector<double> start =
        expr::Evaluator(model.graph, initial)([&](expr::Input input) { return parameters[input.index]; });
    return expr::Evaluator(model.graph, formulas)([&](expr::Input input) -> double {
        switch (input.kind) {
            case expr::Input::Kind::parameter: return parameters[input.index];
            case expr::Input::Kind::compartment: return std::max(start[input.index], least_amount);
            case expr::Input::Kind::variable: return start[model.compartments.size() + input.index];
            case expr::Input::Kind::season: return 1;
            case expr::Input::Kind::series: return std::ranges::max(model.series[input.index].values);
            default: return 0;
        }
    });
}

}  // namespace isard::model
