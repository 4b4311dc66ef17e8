#pragma once

#include <limits>
#include <optional>

#include "abc/samplers/particle_pool.hpp"
#include "inference/sampler.hpp"

namespace isard::abc {

/// The loop that both SMC samplers share: simulate a generation from the proposal, add it to the pool, then tighten the
/// target and adapt the proposal. It is population Monte Carlo (Cappé et al. 2004) that keeps earlier generations.
class GenerationLoop {
public:
    /// `size_factor` multiplies the usual target size.
    explicit GenerationLoop(SamplerRun& run, double size_factor = 1);
    virtual ~GenerationLoop() = default;

    /// Adds the generations to the fit, and why they ended.
    void run();

protected:
    using StopReason = diagnostic::SmcStopped::Reason;

    /// The simulations wanted in the next generation. It gets more if that is too few to fill the pool.
    [[nodiscard]] virtual std::uint64_t generation_size() const = 0;
    /// What a candidate keeps of its statistics.
    [[nodiscard]] virtual std::vector<double> point_to_keep(std::span<const double> /*statistics*/) const { return {}; }
    /// May drop candidates before they are weighted.
    virtual void thin(std::vector<ParticlePool::Candidate>& /*candidates*/) {}
    /// Fills in the generation and sets the next proposal. Returns why to stop, if it is time to.
    virtual std::optional<StopReason> adapt(Generation& generation) = 0;

    SamplerRun& run_;
    const std::uint64_t budget_;
    const double usual_size_;   ///< of the target, for this budget
    const double target_size_;  ///< the effective sample size that the pool keeps up
    ParticlePool pool_;
    Proposal proposal_;
    std::uint64_t spent_ = 0;
    double tolerance_ = std::numeric_limits<double>::infinity();
};

}  // namespace isard::abc
