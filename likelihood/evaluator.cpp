#include "likelihood/evaluator.hpp"

#include <algorithm>

#include "likelihood/sampler_state.hpp"
#include "support/error.hpp"

namespace isard::likelihood {

Evaluator::Evaluator(inference::SamplerRun& run) : run_(run), likelihood_(run.problem) {}

RandomStream Evaluator::random(std::uint32_t part) const {
    return {problem().settings.seed, Purpose::resampling, run_.fit.simulations, part + 1};
}

Evaluator::Batch Evaluator::run(Task task, std::size_t count) {
    if (has_stopped()) return {};
    task.largest_score = largest_score_;
    task.particles = particles;
    task.first_index = run_.fit.simulations;
    task.first_stream = streams_;
    task.keeps_partial_logs = keeps_partial_logs;
    inference::BatchRequest request{
        .begin = task.first_index,
        .proposal = task.pack(),
        .runs_each = (task.allocation ? task.allocation->runs_each() : particles) * task.filters_each()};
    if (is_random() || task.kind == Task::Kind::integrate) request.smallest_part = 1;
    const bool is_sweep = task.is_of_chains_by_unit();
    const SamplerState::Shape shape = SamplerState::Shape::of(likelihood_.model(), problem().prior.size());
    const std::uint64_t allowed = (problem().settings.simulations - run_.runs) / request.runs_each;
    is_capped_ = allowed < count;
    request.end = request.begin + std::min<std::uint64_t>(count, allowed);
    const std::uint64_t after = run_.runs + (request.end - request.begin) * request.runs_each;
    run_.expected_runs = std::min(problem().settings.simulations, std::max(run_.expected_runs, after + after / 100));

    Batch batch;
    std::size_t accepted = 0;
    if (request.end == request.begin) return batch;
    run_.run_batch(request, [&](const inference::Block& block) {
        for (std::size_t row = 0; row < block.count; ++row) {
            SamplerState state = SamplerState::read(block.sampler_state_of(row), shape);
            const std::span<const double> partial_logs = partial_logs_in(block, row, shape.size());
            // A sweep always has a trajectory, so it counts one more than its shared steps.
            accepted += state.accepted - (is_sweep ? 1 : 0);
            if (state.accepted == 0) {
                batch.draws.push_back(task.starts.at(batch.draws.size()));
                continue;
            }
            const std::span<const double> parameters = block.parameters_of(row);
            batch.draws.push_back(
                {{Vector::Map(state.scores.data(), std::ssize(state.scores)), {parameters.begin(), parameters.end()}},
                 block.distances[row] < inference::impossible ? -block.distances[row] : log_of_zero,
                 block.first + row,
                 state.observations_passed,
                 state.proposals,
                 particles,
                 {partial_logs.begin(), partial_logs.end()}});
            if (!is_sweep) continue;
            Draw& draw = batch.draws.back();
            const std::vector<double> values = block.values_of(row, problem().simulator);
            const auto arguments = values.begin() + std::ssize(block.statistics_of(row));
            draw.by_unit = std::move(state.by_unit);
            draw.expected = {{values.begin(), arguments}, {arguments, values.end()}};
            draw.streams = std::move(state.streams);
            draw.filter_streams = std::move(state.filter_streams);
        }
    });
    streams_ += batch.draws.size() * task.streams_each() * task.filters_each();
    batch.acceptance_rate = static_cast<double>(accepted) / static_cast<double>(count * task.steps);
    return batch;
}

std::span<const double> Evaluator::partial_logs_in(const inference::Block& block, std::size_t row, std::size_t first) {
    const std::span<const double> rest = block.sampler_state_of(row).subspan(first);
    const std::size_t arguments = problem().simulator.noise_follows_state() ? block.statistics_of(row).size() : 0;
    if (block.first + row == 0 && rest.size() == arguments) keeps_partial_logs = false;
    const std::size_t size = keeps_partial_logs ? likelihood_.model().time_count() : 0;
    if (rest.size() == size + arguments) return rest.first(size);
    throw InputError("the saved simulations do not have the sampler's state that this fit needs",
                     "finish the fit with the version of isard that began it, or start again with --force");
}

void Evaluator::expect(double evaluations) {
    const double more = evaluations * static_cast<double>(particles);
    run_.expected_runs =
        run_.runs + static_cast<std::uint64_t>(std::clamp(more, 0.0, double{inference::max_simulations}));
}

void Evaluator::allow_beyond(std::span<const Draw> draws, std::span<const double> weights) {
    constexpr double margin = 3;

    const double negligible = 0.01 / static_cast<double>(draws.size());
    for (std::size_t i = 0; i < draws.size(); ++i) {
        if (weights[i] > negligible)
            largest_score_ = std::clamp(draws[i].scores.cwiseAbs().maxCoeff() + margin, largest_score_, furthest_score);
    }
}

}  // namespace isard::likelihood
