// ABC by sequential Monte Carlo (Beaumont et al. 2009). After each generation the tolerance falls as far as it can
// while the pool keeps its effective sample size, as in Del Moral, Doucet and Jasra 2012.
#include <algorithm>
#include <cmath>

#include "abc/samplers/bases.hpp"
#include "abc/samplers/generations.hpp"
#include "support/statistics.hpp"

namespace isard::abc {
namespace {

/// A trained distance has only one dimension for each parameter. So its tolerance is soon small enough, and a large
/// budget is better spent on more particles.
double size_factor(const Settings& settings) {
    if (!distance_named(settings.distance).is_trained) return 1;
    return std::clamp(std::sqrt(static_cast<double>(settings.simulations) / 10'000), 1.0, 3.0);
}

class ToleranceSchedule final : public GenerationLoop {
public:
    ToleranceSchedule(SamplerRun& run, std::shared_ptr<const Distance>& distance)
        : GenerationLoop(run, size_factor(run.problem.settings)),
          distance_(distance),
          is_trained_(distance_named(run.problem.settings.distance).is_trained),
          observed_(values_of(run.fit.observations)) {}

private:
    /// Enough for the proposal to follow the falling tolerance. Each one more costs a pass over the pool.
    static constexpr std::uint64_t most_generations = 25;
    /// Weighting is the costly part, and far fewer than this many times the target size will stay.
    static constexpr double most_candidates_factor = 8;
    /// Statistics that differ from the data by this share differ only by rounding error.
    static constexpr double exact_match_share = 1e-10;
    /// A trained distance is refined on the nearest simulations, so the pool keeps this many times the usual size.
    static constexpr double training_factor = 7.5;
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

    [[nodiscard]] std::vector<double> point_to_keep(std::span<const double> statistics) const override {
        return is_trained_ ? distance_->point_of(statistics) : std::vector<double>();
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
        if (is_trained_ && pool_.size() > 0) refine_distance();
        const std::size_t size = pool_.count_for(target_size_);
        const std::vector<double> weights = pool_.weights(size);
        generation.particles = pool_.particles(weights);
        generation.effective_size = effective_size(weights);
        generation.power = std::numeric_limits<double>::quiet_NaN();
        generation.tolerance = size == 0 ? tolerance_ : pool_.distance(size - 1);
        if (size == 0) return StopReason::no_distances;
        const bool has_enough = generation.effective_size >= target_size_ * (1 - size_rounding);
        if (has_enough && generation.tolerance <= rounding_error()) return StopReason::exact_match;

        aim_below(generation.tolerance);
        if (has_enough && !is_trained_) keep_nearest(size);
        const bool is_flat = has_enough && reachable_tolerance() >= flat_share * generation.tolerance;
        flat_generations_ = is_flat ? flat_generations_ + 1 : 0;
        if (flat_generations_ >= flat_generations_to_stop && spent_ < budget_) return StopReason::plateau;
        return std::nullopt;
    }

    void keep_nearest(std::size_t count) {
        tolerance_ = pool_.distance(count - 1);
        pool_.truncate(pool_.count_within(tolerance_));
    }

    /// Once half of the pool is new. The pool then holds every simulation so far that the new distance could accept.
    void refine_distance() {
        const std::size_t wanted =
            std::max(static_cast<std::size_t>(training_factor * usual_size_), pool_.count_for(target_size_));
        if (pool_.size() > wanted) keep_nearest(wanted);
        if (2 * pool_.count_from(refined_at_) < pool_.size()) return;
        const std::vector<double> observed = distance_->point_of(observed_);
        distance_ = distance_->refined(observed, pool_.training_rows());
        pool_.measure(*distance_, observed);
        keep_nearest(pool_.size());
        refined_at_ = spent_;
    }

    [[nodiscard]] double rounding_error() const {
        std::vector<double> rounded = observed_;
        for (double& value : rounded) value *= 1 - exact_match_share;
        return distance_->between(distance_->point_of(observed_), distance_->point_of(rounded));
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

    std::shared_ptr<const Distance>& distance_;
    bool is_trained_;
    std::vector<double> observed_;
    std::uint64_t refined_at_ = 0;  ///< the simulations spent by then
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

    void run_batches(SamplerRun& run, std::shared_ptr<const Distance>& distance) const override {
        ToleranceSchedule(run, distance).run();
    }
};

}  // namespace

std::unique_ptr<Sampler> smc_sampler() { return std::make_unique<Smc>(); }

}  // namespace isard::abc
