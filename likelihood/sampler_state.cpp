#include "likelihood/sampler_state.hpp"

#include <algorithm>
#include <limits>

#include "support/error.hpp"

namespace isard::likelihood {

SamplerState::Shape SamplerState::Shape::of(const inference::StateSpaceModel& model, std::size_t parameters) {
    return {parameters, model.is_random() ? model.time_count() : 0,
            model.units().size() > 1 ? model.units().size() : 0};
}

SamplerState SamplerState::read(std::span<const double> numbers, const Shape& shape) {
    if (numbers.size() < shape.size()) {
        throw InputError("the saved simulations lack the sampler's state",
                         "copy the file again from where it was made, or repeat the fit");
    }
    const auto whole = [](double number) {
        return static_cast<std::uint64_t>(number > 0 && number < 0x1p48 ? number : 0);
    };
    const std::span<const double> scores = numbers.subspan(counts, shape.parameters);
    SamplerState state{whole(numbers[0]), whole(numbers[1]), whole(numbers[2]), {scores.begin(), scores.end()}};
    const std::span<const double> rest = numbers.subspan(counts + shape.parameters);
    std::ranges::transform(rest.first(shape.streams), std::back_inserter(state.streams), whole);
    std::ranges::copy(rest.subspan(shape.streams, shape.units), std::back_inserter(state.by_unit));
    std::ranges::transform(rest.subspan(shape.streams + shape.units, shape.units),
                           std::back_inserter(state.filter_streams), whole);
    return state;
}

void Simulation::store(const inference::Problem& problem, const inference::StateSpaceModel& model,
                       inference::Block& block) const {
    const auto append = [](std::vector<double>& list, const auto& numbers, std::size_t size, double filler) {
        const std::size_t end = list.size() + size;
        for (const auto number : numbers) list.push_back(static_cast<double>(number));
        list.resize(end, filler);
    };
    constexpr double unknown = std::numeric_limits<double>::quiet_NaN();
    const SamplerState::Shape shape = SamplerState::Shape::of(model, problem.prior.size());
    const std::size_t observations = problem.simulator.observations().size();
    append(block.parameters, position.parameters, shape.parameters, unknown);
    append(block.statistics, evaluation.expected.values, observations, unknown);
    block.distances.push_back(evaluation.have_all_failed ? std::numeric_limits<double>::infinity()
                                                         : inference::capped_distance(-evaluation.log_likelihood));
    for (const std::size_t count : {proposals, accepted, evaluation.observations_passed})
        block.sampler_state.push_back(static_cast<double>(count));
    append(block.sampler_state, position.scores, shape.parameters, unknown);
    append(block.sampler_state, evaluation.streams, shape.streams, 0);
    append(block.sampler_state, by_unit, shape.units, unknown);
    append(block.sampler_state, filter_streams, shape.units, 0);
    append(block.sampler_state, partial_logs, partial_logs.size(), unknown);
    if (problem.simulator.noise_follows_state())
        append(block.sampler_state, evaluation.expected.noise_arguments, observations, unknown);
    if (!evaluation.have_all_failed || block.failures.size() == inference::most_failure_messages) return;
    block.failures.push_back({index, evaluation.failure.value() + ", with " +
                                         inference::describe_values(problem.prior.names(), position.parameters)});
}

}  // namespace isard::likelihood
