#include "likelihood/likelihood.hpp"

#include <numeric>

namespace isard::likelihood {

std::vector<Evaluation> Likelihood::at(std::span<const Point> points, std::size_t particles) const {
    if (!model_->is_random()) return without_filter(points);
    std::vector<Evaluation> found;
    for (const Point& point : points)
        found.push_back(
            particle_filter(*model_, {point.parameters, problem_.settings.seed, point.first_stream, particles}));
    return found;
}

std::vector<Evaluation> Likelihood::without_filter(std::span<const Point> points) const {
    if (points.empty()) return {};
    std::vector<std::uint64_t> indices(points.size());
    std::iota(indices.begin(), indices.end(), 0);
    std::vector<double> parameters;
    for (const Point& point : points)
        parameters.insert(parameters.end(), point.parameters.begin(), point.parameters.end());
    const inference::SimulationResults results =
        problem_.simulator.run({.indices = indices, .parameters = parameters, .draw_survey = false});
    std::vector<Evaluation> found(points.size());
    for (const inference::Failure& failure : results.failures)
        found[failure.index] = {.log_likelihood = log_of_zero, .failure = failure.message, .have_all_failed = true};
    const std::size_t size = problem_.simulator.observations().size();
    for (std::size_t run = 0; run < points.size(); ++run) {
        Evaluation& evaluation = found[run];
        if (evaluation.failure) continue;
        const std::span<const double> expected = std::span(results.statistics).subspan(run * size, size);
        const auto density = model_->density(points[run].parameters);
        for (const std::size_t observation : model_->in_order_of_time()) {
            density->add_logs(observation, expected.subspan(observation, 1), {&evaluation.log_likelihood, 1});
            if (evaluation.log_likelihood == log_of_zero) break;
            ++evaluation.observations_passed;
        }
        if (evaluation.log_likelihood > log_of_zero) evaluation.expected.assign(expected.begin(), expected.end());
    }
    return found;
}

}  // namespace isard::likelihood
