#include "abc/smc.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <limits>

#include "abc/particle_pool.hpp"
#include "support/statistics.hpp"
#include "support/words.hpp"

namespace isard::abc {
namespace {

using StopReason = diagnostic::SmcStopped::Reason;

class Smc {
public:
    Smc(const Problem& problem, int threads, Fit& fit)
        : fit_(fit),
          budget_(problem.settings.simulations),
          target_(smc_target_size(budget_)),
          is_tempered_(problem.settings.distance == Distance::likelihood),
          pool_(problem.prior, problem.settings.seed, threads),
          proposal_(problem.prior) {}

    void run(const BatchRunner& run_batch) {
        std::optional<StopReason> ending;
        while (!ending) {
            BatchRequest batch{spent_, std::min(budget_, spent_ + generation_size())};
            batch.proposal = proposal_.numbers();
            if (fit_.settings.distance == Distance::chi_square) batch.cutoff = tolerance_;
            Generation generation{.simulations = batch.end};
            std::vector<ParticlePool::Candidate> candidates;
            const bool is_whole = run_batch(batch, [&](const Block& block) {
                for (std::size_t row = 0; row < block.count; ++row) {
                    const double distance = block.distances[row];
                    generation.stopped_early += std::isnan(distance) ? 1 : 0;
                    if (distance <= tolerance_ && distance < impossible)
                        candidates.push_back({distance, block.first + row});
                }
            });
            if (!is_whole) break;
            if (!is_tempered_) thin(candidates);
            pool_.add_generation(proposal_, batch.end - batch.begin, candidates);
            spent_ = batch.end;
            ending = is_tempered_ ? raise_power(generation) : lower_tolerance(generation);
            fit_.generations.push_back(std::move(generation));
            if (!ending && spent_ == budget_) ending = StopReason::budget_spent;
        }
        if (is_tempered_ && !fit_.generations.empty()) take_whole_likelihood();
        if (ending) fit_.diagnostics.emplace_back(diagnostic::SmcStopped{*ending, fit_.generations.size(), spent_});
    }

private:
    /// Tempering often needs few simulations, so its generations start small and grow.
    [[nodiscard]] std::uint64_t generation_size() const {
        const auto least = static_cast<std::uint64_t>(4 * target_);
        return std::max(least, is_tempered_ ? spent_ / 4 : (budget_ + 24) / 25);
    }

    /// Weighing is the costly part, and far fewer than these will stay.
    void thin(std::vector<ParticlePool::Candidate>& candidates) {
        const auto most = static_cast<std::size_t>(8 * target_);
        if (candidates.size() <= most) return;
        std::nth_element(candidates.begin(), candidates.begin() + static_cast<std::ptrdiff_t>(most), candidates.end());
        tolerance_ = candidates[most].distance;
        std::erase_if(candidates,
                      [&](const ParticlePool::Candidate& candidate) { return candidate.distance > tolerance_; });
        pool_.truncate(pool_.count_within(tolerance_));
    }

    /// Returns why to stop, if it is time to.
    std::optional<StopReason> lower_tolerance(Generation& generation) {
        pool_.truncate(pool_.count_for(target_));
        const std::size_t size = pool_.size();
        const std::vector<double> weights = pool_.weights(size);
        generation.particles = pool_.particles(weights);
        generation.effective_size = effective_size(weights);
        generation.power = std::numeric_limits<double>::quiet_NaN();
        generation.tolerance = size == 0 ? tolerance_ : pool_.distance(size - 1);
        if (size == 0) return StopReason::no_distances;
        const bool has_enough = generation.effective_size >= target_ * (1 - 1e-9);
        if (has_enough) tolerance_ = generation.tolerance;
        if (fit_.generations.empty()) first_tolerance_ = generation.tolerance;
        if (has_enough && tolerance_ <= 1e-12 * first_tolerance_) return StopReason::exact_match;

        // The next generation aims ahead of the tolerance, even where most particles are tied at it.
        std::size_t aimed = pool_.count_for(target_ / 3);
        const std::size_t untied = pool_.count_within(std::nextafter(generation.tolerance, -1));
        if (aimed > untied && untied >= 5) aimed = untied;
        proposal_ = pool_.propose(pool_.weights(aimed));

        const double share_spent = static_cast<double>(spent_) / static_cast<double>(budget_);
        const double reachable = pool_.distance(pool_.count_for(target_ * share_spent) - 1);
        flat_generations_ = has_enough && reachable >= 0.995 * tolerance_ ? flat_generations_ + 1 : 0;
        if (flat_generations_ < 3 || spent_ == budget_) return {};
        return StopReason::plateau;
    }

    std::optional<StopReason> raise_power(Generation& generation) {
        const auto size_at = [&](double power) { return effective_size(pool_.weights(pool_.size(), power)); };
        if (size_at(1) >= target_) {
            power_ = 1;
        } else {
            double too_high = 1;
            double low = std::max(power_, 1e-30);
            for (int halving = 0; halving < 24; ++halving) {
                const double middle = std::sqrt(low * too_high);
                (size_at(middle) >= target_ ? low : too_high) = middle;
            }
            power_ = low;
        }
        pool_.truncate(pool_.count_that_matter(power_));
        const std::vector<double> weights = pool_.weights(pool_.size(), power_);
        generation.effective_size = effective_size(weights);
        generation.tolerance = std::numeric_limits<double>::quiet_NaN();
        generation.power = power_;
        // The pool can hold every simulation, so a generation keeps a resample of it.
        std::vector<double> picked(weights.size());
        for (const std::size_t pick : systematic_resample(weights, static_cast<std::size_t>(2 * target_), 0.5))
            ++picked[pick];
        generation.particles = pool_.particles(picked);
        proposal_ = pool_.propose(weights);
        const bool is_done = power_ == 1 && generation.effective_size >= 4 * target_;
        return is_done ? std::optional(StopReason::whole_likelihood) : std::nullopt;
    }

    /// A tempered posterior is not the posterior, however few particles the real one has.
    void take_whole_likelihood() {
        Generation& last = fit_.generations.back();
        std::vector<double> weights = pool_.weights(pool_.count_that_matter(1), 1);
        drop_negligible(weights);
        last.particles = pool_.particles(weights);
        last.effective_size = effective_size(weights);
        last.power = 1;
    }

    Fit& fit_;
    std::uint64_t budget_;
    double target_;
    bool is_tempered_;
    ParticlePool pool_;
    Proposal proposal_;
    std::uint64_t spent_ = 0;
    double tolerance_ = std::numeric_limits<double>::infinity();
    double first_tolerance_ = 0;
    double power_ = 0;
    int flat_generations_ = 0;
};

}  // namespace

double smc_target_size(std::uint64_t budget) { return std::ceil(2.5 * std::sqrt(static_cast<double>(budget))); }

void run_smc(const Problem& problem, const BatchRunner& run_batch, int threads, Fit& fit) {
    Smc(problem, threads, fit).run(run_batch);
}

}  // namespace isard::abc
