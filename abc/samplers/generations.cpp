#include "abc/samplers/generations.hpp"

#include <algorithm>
#include <cmath>

namespace isard::abc {
namespace {

/// The target size is this times the root of the budget, so that more simulations buy both more particles and a tighter
/// target. The default budget gives about 800.
constexpr double target_size_factor = 2.5;
/// A generation has at least this many times the target size, so that even the first can discard most of its runs.
constexpr double least_generation_factor = 4;

}  // namespace

GenerationLoop::GenerationLoop(SamplerRun& run, double size_factor)
    : run_(run),
      budget_(run.problem.settings.simulations),
      usual_size_(std::ceil(target_size_factor * std::sqrt(static_cast<double>(budget_)))),
      target_size_(size_factor * usual_size_),
      pool_(run.problem.prior, run.problem.settings.seed, run.threads),
      proposal_(run.problem.prior) {}

void GenerationLoop::run() {
    const auto least = static_cast<std::uint64_t>(least_generation_factor * usual_size_);
    std::optional<StopReason> reason;
    while (!reason) {
        const std::uint64_t end = std::min(budget_, spent_ + std::max(least, generation_size()));
        Generation generation{.simulations = end};
        std::vector<ParticlePool::Candidate> candidates;
        const auto collect = [&](const Block& block) {
            for (std::size_t row = 0; row < block.count; ++row) {
                const double distance = block.distances[row];
                if (std::isnan(distance)) ++generation.stopped_early;
                if (!(distance <= tolerance_ && distance < impossible)) continue;
                const std::span<const double> values = block.parameters_of(row);
                candidates.push_back({distance,
                                      block.first + row,
                                      {values.begin(), values.end()},
                                      point_to_keep(block.statistics_of(row))});
            }
        };
        if (!run_.run_batch({spent_, end, tolerance_, proposal_.numbers()}, collect)) return;
        thin(candidates);
        pool_.add_generation(proposal_, end - spent_, std::move(candidates));
        spent_ = end;
        reason = adapt(generation);
        run_.fit.generations.push_back(std::move(generation));
        if (!reason && spent_ == budget_) reason = StopReason::budget_spent;
    }
    run_.fit.diagnostics.emplace_back(diagnostic::SmcStopped{*reason, run_.fit.generations.size(), spent_});
}

}  // namespace isard::abc
