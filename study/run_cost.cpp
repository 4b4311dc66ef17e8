#include "study/run_cost.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "expr/evaluator.hpp"

namespace isard::study {

inference::RunCost run_cost(const Study& study, const model::FlatModel& flat,
                            std::span<const engine::OutputPoint> output_points) {
    constexpr double events_per_animal = 10;
    constexpr double operations_per_observation = 50;
    const auto total_at_medians = [&](const std::vector<expr::NodeId>& formulas) {
        const std::vector<double> values = expr::Evaluator(
            flat.graph, formulas)([&](expr::Input input) { return study.prior[input.index].quantile(0.5); });
        return std::fmin(std::fmax(std::accumulate(values.begin(), values.end(), 0.0), 0), 1e15);
    };
    std::vector<expr::NodeId> spans(flat.lags.size());
    std::ranges::transform(flat.lags, spans.begin(), &model::Lag::span);
    std::vector<expr::NodeId> animals;
    for (const model::Compartment& compartment : flat.compartments) {
        if (!compartment.is_pool) animals.push_back(compartment.initial);
    }
    const auto formulas = static_cast<double>(flat.graph.size());
    const auto points = static_cast<double>(output_points.size());
    const double steps = output_points.empty() ? 0 : output_points.back().time / flat.step;
    const double events = study.engine == engine::Kind::exact ? events_per_animal * total_at_medians(animals) : 0;
    // A run holds its formulas, the histories of its lags, and its values with their ancestry.
    return {.values = formulas + total_at_medians(spans) / flat.step + 3 * points,
            .operations = formulas * (steps + events) + operations_per_observation * points};
}

}  // namespace isard::study
