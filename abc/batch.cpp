#include "abc/batch.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>
#include <span>

#include "abc/proposal.hpp"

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

}  // namespace

std::string describe_values(const std::vector<std::string>& names, std::span<const double> values) {
    std::string text;
    for (std::size_t i = 0; i < names.size(); ++i)
        text += fmt::format("{}{} = {:.6g}", i == 0 ? "" : ", ", names[i], values[i]);
    return text;
}

Block simulate(const Problem& problem, const BatchRequest& batch, std::uint64_t begin, std::uint64_t end) {
    const Distance distance = problem.settings.distance;
    Block block{.first = begin, .count = end - begin};
    draw_parameters(problem, batch, block);
    std::vector<std::uint64_t> indices(block.count);
    std::iota(indices.begin(), indices.end(), begin);
    SimulationResults results = problem.simulator.run(
        {problem.settings.seed, indices, block.parameters, distance != Distance::likelihood, batch.cutoff});
    block.statistics = std::move(results.statistics);

    const std::vector<Observation>& observations = problem.simulator.observations();
    const std::vector<double> observed = values_of(observations);
    block.distances.resize(block.count);
    for (std::size_t row = 0; row < block.count; ++row) {
        const std::span<const double> statistics = block.statistics_of(row);
        double& found = block.distances[row];
        if (std::ranges::any_of(statistics, [](double value) { return std::isnan(value); })) {
            found = std::numeric_limits<double>::quiet_NaN();
            continue;
        }
        if (distance == Distance::likelihood) {
            found = -problem.simulator.log_likelihood(block.parameters_of(row), statistics, observed);
        }
        for (std::size_t i = 0; i < observed.size() && distance == Distance::chi_square; ++i) {
            found += chi_square_term(observed[i], statistics[i], observations[i].tested, observations[i].weight);
        }
        if (!(found < impossible)) found = impossible;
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

}  // namespace isard::abc
