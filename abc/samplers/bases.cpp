#include "abc/samplers/bases.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>

#include "abc/distances/distance.hpp"
#include "abc/distances/pilot.hpp"
#include "abc/samplers/proposal.hpp"

namespace isard::abc {
namespace {

void draw_parameters(const Problem& problem, const BatchRequest& batch, Block& block) {
    const std::size_t size = problem.prior.size();
    block.parameters.resize(block.count * size);
    const auto row = [&](std::size_t i) { return std::span(block.parameters).subspan(i * size, size); };
    if (batch.proposal.empty()) {
        for (std::size_t i = 0; i < block.count; ++i)
            problem.prior.draw(problem.settings.seed, block.first + i, row(i));
        return;
    }
    const Proposal proposal(problem.prior, batch.proposal);
    std::vector<double> scores(size);
    for (std::size_t i = 0; i < block.count; ++i) proposal.draw(problem.settings.seed, block.first + i, scores, row(i));
}

/// `request` says how to run; this adds the seed, the indices and the parameters. Runs that finish get the distance 0.
Block run_block(const Problem& problem, const BatchRequest& batch, std::uint64_t begin, std::uint64_t end,
                SimulationRequest request) {
    Block block{.first = begin, .count = end - begin};
    draw_parameters(problem, batch, block);
    std::vector<std::uint64_t> indices(block.count);
    std::iota(indices.begin(), indices.end(), begin);
    request.seed = problem.settings.seed;
    request.indices = indices;
    request.parameters = block.parameters;
    SimulationResults results = problem.simulator.run(request);
    block.statistics = std::move(results.statistics);
    if (problem.simulator.noise_follows_state()) block.sampler_state = std::move(results.noise_arguments);
    block.distances.resize(block.count);
    for (std::size_t row = 0; row < block.count; ++row) {
        if (std::ranges::any_of(block.statistics_of(row), [](double value) { return std::isnan(value); }))
            block.distances[row] = std::numeric_limits<double>::quiet_NaN();
    }
    for (const Failure& failure : results.failures)
        block.distances[failure.index - begin] = std::numeric_limits<double>::infinity();
    keep_first_failures(block.failures, results.failures);
    for (Failure& failure : block.failures) {
        failure.message +=
            ", with " + describe_values(problem.prior.names(), block.parameters_of(failure.index - begin));
    }
    return block;
}

}  // namespace

Block DistanceSampler::simulate(const Problem& problem, const BatchRequest& batch, std::uint64_t begin,
                                std::uint64_t end) const {
    const DistanceType& type = distance_named(problem.settings.distance);
    Block block = run_block(problem, batch, begin, end, {.term = type.term, .cutoff = batch.cutoff});
    if (type.needs_pilot) return block;
    const std::vector<Observation>& observations = problem.simulator.observations();
    Diagnostics without_a_pilot;
    type.make({observations, &problem.prior, {}}, without_a_pilot)->measure(block, values_of(observations));
    return block;
}

void DistanceSampler::run(SamplerRun& run) const {
    std::shared_ptr<const Distance> distance;
    run.executor = with_pilot_distances(run.executor, run.fit, distance,
                                        [&run](std::uint64_t held) { run.monitor.progress(held, run.expected_runs); });
    run_batches(run, distance);
}

Block LikelihoodSampler::simulate(const Problem& problem, const BatchRequest& batch, std::uint64_t begin,
                                  std::uint64_t end) const {
    Block block = run_block(problem, batch, begin, end, {.draw_survey = false});
    const std::vector<double> observed = values_of(problem.simulator.observations());
    for (std::size_t row = 0; row < block.count; ++row) {
        if (!std::isfinite(block.distances[row])) continue;
        block.distances[row] = capped_distance(-problem.simulator.log_likelihood(
            block.parameters_of(row), block.values_of(row, problem.simulator), observed));
    }
    return block;
}

}  // namespace isard::abc
