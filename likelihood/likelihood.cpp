#include "likelihood/likelihood.hpp"

#include <algorithm>
#include <numeric>

namespace isard::likelihood {

std::vector<Evaluation> Likelihood::at(std::span<const Point> points, std::size_t particles,
                                       const FilterVisitor& visit) const {
    if (model_->units().size() == 1) return of_unit(0, points, particles, visit);
    std::vector<Evaluation> found(points.size());
    std::vector<std::size_t> possible(points.size());
    std::iota(possible.begin(), possible.end(), 0);
    for (std::size_t unit = 0; unit < model_->units().size(); ++unit) {
        std::vector<Point> left;
        left.reserve(possible.size());
        for (const std::size_t i : possible) {
            left.push_back({points[i].parameters, points[i].first_stream});
            if (!points[i].rule) continue;
            left.back().rule = [&, i](std::size_t time, double log_likelihood) {
                return points[i].rule(model_->units()[unit].first_time + time,
                                      found[i].log_likelihood + log_likelihood);
            };
        }
        std::vector<Evaluation> own = of_unit(unit, left, particles, visit);
        for (std::size_t i = 0; i < own.size(); ++i) {
            Evaluation& all = found[possible[i]];
            all.log_likelihood += own[i].log_likelihood;
            all.observations_passed += own[i].observations_passed;
            all.have_all_failed = own[i].have_all_failed;
            if (!all.failure || all.have_all_failed) all.failure = std::move(own[i].failure);
            place_trajectory(unit, own[i], all);
            if (all.log_likelihood == log_of_zero) all.expected = {};
        }
        std::erase_if(possible, [&](std::size_t i) { return found[i].log_likelihood == log_of_zero; });
    }
    return found;
}

void Likelihood::place_trajectory(std::size_t unit, const Evaluation& own, Evaluation& all) const {
    const inference::StateSpaceModel::Unit& place = model_->units()[unit];
    all.expected.resize(model_->in_order_of_time().size());
    if (model_->is_random()) all.streams.resize(model_->time_count());
    std::ranges::copy(own.expected.values, &all.expected.values[place.first_observation]);
    std::ranges::copy(own.expected.noise_arguments, &all.expected.noise_arguments[place.first_observation]);
    if (!own.streams.empty()) std::ranges::copy(own.streams, &all.streams[place.first_time]);
}

std::vector<Evaluation> Likelihood::of_unit(std::size_t unit, std::span<const Point> points, std::size_t particles,
                                            const FilterVisitor& visit) const {
    if (!model_->is_random()) return without_filter(unit, points);
    std::vector<Evaluation> found;
    for (const Point& point : points)
        found.push_back(particle_filter(*model_, {point.parameters, problem_.settings.seed, point.first_stream,
                                                  particles, unit, visit, point.rule}));
    return found;
}

std::vector<Evaluation> Likelihood::without_filter(std::size_t unit, std::span<const Point> points) const {
    if (points.empty()) return {};
    std::vector<std::uint64_t> indices(points.size());
    std::iota(indices.begin(), indices.end(), 0);
    std::vector<double> parameters;
    for (const Point& point : points)
        parameters.insert(parameters.end(), point.parameters.begin(), point.parameters.end());
    const inference::SimulationResults results =
        model_->run(unit, {.indices = indices, .parameters = parameters, .draw_survey = false});
    std::vector<Evaluation> found(points.size());
    for (const inference::Failure& failure : results.failures)
        found[failure.index] = {.log_likelihood = log_of_zero, .failure = failure.message, .have_all_failed = true};
    const std::size_t first = model_->units()[unit].first_observation;
    const std::size_t size = model_->units()[unit].observation_count;
    for (std::size_t run = 0; run < points.size(); ++run) {
        Evaluation& evaluation = found[run];
        if (evaluation.failure) continue;
        const std::span<const double> expected = std::span(results.statistics).subspan(run * size, size);
        const std::span<const double> arguments = std::span(results.noise_arguments).subspan(run * size, size);
        for (const std::size_t observation : model_->in_order_of_time().subspan(first, size)) {
            model_->add_logs(observation, expected.subspan(observation - first, 1),
                             arguments.subspan(observation - first, 1), {&evaluation.log_likelihood, 1});
            if (evaluation.log_likelihood == log_of_zero) break;
            ++evaluation.observations_passed;
        }
        if (evaluation.log_likelihood > log_of_zero)
            evaluation.expected = {{expected.begin(), expected.end()}, {arguments.begin(), arguments.end()}};
    }
    return found;
}

}  // namespace isard::likelihood
