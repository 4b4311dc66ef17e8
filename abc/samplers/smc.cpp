// ABC by sequential Monte Carlo (Beaumont et al. 2009). After each generation the tolerance falls as far as it can
// while the pool keeps its effective sample size, as in Del Moral, Doucet and Jasra 2012.
#include <algorithm>
#include <cmath>

#include "abc/samplers/bases.hpp"
#include "abc/samplers/generations.hpp"
#include "support/statistics.hpp"

namespace isard::abc {
namespace {

class ToleranceSchedule final : public GenerationLoop {
public:
    using GenerationLoop::GenerationLoop;

private:
    /// Enough for the proposal to follow the falling tolerance. Each one more costs a pass over the pool.
    static constexpr std::uint64_t most_generations = 25;
    /// Weighting is the costly part, and far fewer than this many times the target size will stay.
    static constexpr double most_candidates_factor = 8;
    /// A tolerance below this share of the first one is taken for rounding error.
    static constexpr double exact_match_share = 1e-12;
    /// The proposal is fitted to the particles that hold one part in this many of the target size, so that it aims at
    /// the next tolerance and not at this one.
    static constexpr double aim_divisor = 3;
    /// Fewer particles cannot shape a proposal.
    static constexpr std::size_t fewest_to_aim_at = 5;
    /// A generation is flat if the whole budget would leave the tolerance above this share of its value.
    static constexpr double flat_share = 0.995;
    /// One flat generation may be an accident of sampling; so many in a row are a plateau.
    static constexpr int flat_generations_to_stop = 3;
    /// The effective size is summed in two orders, which round differently.
    static constexpr double size_rounding = 1e-9;

    [[nodiscard]] std::uint64_t generation_size() const override {
        return (budget_ + most_generations - 1) / most_generations;
    }

    void thin(std::vector<ParticlePool::Candidate>& candidates) override {
        const auto most = static_cast<std::size_t>(most_candidates_factor * target_size_);
        if (candidates.size() <= most) return;
        std::nth_element(candidates.begin(), candidates.begin() + static_cast<std::ptrdiff_t>(most), candidates.end());
        tolerance_ = candidates[most].distance;
        std::erase_if(candidates,
                      [&](const ParticlePool::Candidate& candidate) { return candidate.distance > tolerance_; });
        pool_.truncate(pool_.count_within(tolerance_));
    }

    std::optional<StopReason> adapt(Generation& generation) override {
        pool_.truncate(pool_.count_for(target_size_));
        const std::size_t size = pool_.size();
        const std::vector<double> weights = pool_.weights(size);
        generation.particles = pool_.particles(weights);
        generation.effective_size = effective_size(weights);
        generation.power = std::numeric_limits<double>::quiet_NaN();
        generation.tolerance = size == 0 ? tolerance_ : pool_.distance(size - 1);
        if (size == 0) return StopReason::no_distances;
        const bool has_enough = generation.effective_size >= target_size_ * (1 - size_rounding);
        if (has_enough) tolerance_ = generation.tolerance;
        if (run_.fit.generations.empty()) first_tolerance_ = generation.tolerance;
        if (has_enough && tolerance_ <= exact_match_share * first_tolerance_) return StopReason::exact_match;

        aim_below(generation.tolerance);
        flat_generations_ = has_enough && reachable_tolerance() >= flat_share * tolerance_ ? flat_generations_ + 1 : 0;
        if (flat_generations_ >= flat_generations_to_stop && spent_ < budget_) return StopReason::plateau;
        return std::nullopt;
    }

    /// Even where most particles are tied at the tolerance.
    void aim_below(double tolerance) {
        std::size_t aimed = pool_.count_for(target_size_ / aim_divisor);
        const std::size_t untied = pool_.count_within(std::nextafter(tolerance, -1));
        if (aimed > untied && untied >= fewest_to_aim_at) aimed = untied;
        proposal_ = pool_.propose(pool_.weights(aimed));
    }

    /// With the whole budget, if particles keep coming at the rate so far.
    [[nodiscard]] double reachable_tolerance() const {
        const double share_spent = static_cast<double>(spent_) / static_cast<double>(budget_);
        return pool_.distance(pool_.count_for(target_size_ * share_spent) - 1);
    }

    double first_tolerance_ = 0;
    int flat_generations_ = 0;
};

class Smc final : public DistanceSampler {
public:
    [[nodiscard]] Description description() const override {
        return {.method = "smc",
                .method_label = "SMC",
                .label = "SMC",
                .offers = {.distance = true, .replays = true, .generations = true}};
    }

    void run_batches(SamplerRun& run) const override { ToleranceSchedule(run).run(); }
};

}  // namespace

std::unique_ptr<Sampler> smc_sampler() { return std::make_unique<Smc>(); }

}  // namespace isard::abc
