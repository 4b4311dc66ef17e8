#include "likelihood/particle_filter.hpp"

#include <algorithm>
#include <cmath>

#include "support/memo.hpp"
#include "support/random.hpp"
#include "support/statistics.hpp"

namespace isard::likelihood {
namespace {

/// It resamples when the effective size falls below this share of the particles.
constexpr double resampling_threshold = 0.5;

/// Multiplies the weights by the densities, rescales them, and returns the log of their weighted mean.
double reweight(std::vector<double>& weights, std::span<const double> log_densities) {
    const double largest = std::ranges::max(log_densities);
    double total = 0;
    for_each_memoised(
        log_densities, [&](double log) { return std::exp(log - largest); },
        [&](std::size_t i, double density) { total += weights[i] *= density; });
    for (double& weight : weights) weight /= total;
    return largest + std::log(total);
}

/// `ancestors` has a list for each observation time, which is empty if no resampling followed it.
std::vector<std::uint64_t> streams_of(std::size_t slot, const std::vector<std::vector<std::size_t>>& ancestors,
                                      std::uint64_t first_stream) {
    std::vector<std::uint64_t> streams(ancestors.size());
    for (std::size_t time = ancestors.size(); time-- > 0;) {
        if (!ancestors[time].empty()) slot = ancestors[time][slot];
        streams[time] = first_stream + slot;
    }
    return streams;
}

}  // namespace

Evaluation particle_filter(const inference::StateSpaceModel& model, const FilterRequest& request) {
    std::size_t size = request.rule ? request.rule(0, 0) : request.particles;
    if (size == 0) return {.log_likelihood = log_of_zero};
    const auto runs = model.start(request.unit, request.parameters, request.seed, request.first_stream, size);

    RandomStream random(request.seed, Purpose::filter, request.first_stream,
                        1 + static_cast<std::uint32_t>(request.unit));
    std::vector<double> weights(size, 1 / static_cast<double>(size));
    inference::Expectations expected;
    expected.resize(size);
    std::vector<double> logs(size);
    std::vector<std::vector<std::size_t>> ancestors(model.units()[request.unit].time_count);
    Evaluation found;
    for (std::size_t time = 0; time < ancestors.size(); ++time) {
        // A particle without weight must not set the scale, or all the others could underflow.
        std::ranges::transform(weights, logs.begin(), [](double weight) { return weight > 0 ? 0 : log_of_zero; });
        for (const std::size_t observation : runs->advance()) {
            runs->expect(observation, expected);
            if (request.visit) request.visit(observation, expected, weights);
            model.add_logs(observation, expected.values, expected.noise_arguments, logs);
            if (std::ranges::all_of(logs, [](double log) { return log == log_of_zero; })) {
                return {
                    .log_likelihood = log_of_zero,
                    .observations_passed = found.observations_passed,
                    .failure = runs->first_failure(),
                    .have_all_failed = std::ranges::all_of(expected.values, [](double x) { return std::isnan(x); })};
            }
            ++found.observations_passed;
        }
        found.log_likelihood += reweight(weights, logs);
        if (time + 1 == ancestors.size()) break;
        if (request.rule) size = request.rule(time + 1, found.log_likelihood);
        if (size == 0) return {.log_likelihood = log_of_zero, .observations_passed = found.observations_passed};
        if (size == weights.size() && effective_size(weights) >= resampling_threshold * static_cast<double>(size))
            continue;
        ancestors[time] = systematic_resample(weights, size, random.uniform());
        runs->reorder(ancestors[time]);
        weights.assign(size, 1 / static_cast<double>(size));
        expected.resize(size);
        logs.resize(size);
    }
    const std::size_t slot = systematic_resample(weights, 1, random.uniform()).front();
    found.expected = runs->trajectory(slot);
    found.streams = streams_of(slot, ancestors, request.first_stream);
    found.failure = runs->first_failure();
    return found;
}

}  // namespace isard::likelihood
