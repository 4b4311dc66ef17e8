#pragma once

#include "abc/distances/distance.hpp"
#include "inference/sampler.hpp"

/// The two ways in which these samplers score a simulation. Both draw from the prior, or from a Proposal.
namespace isard::abc {

/// A sampler that simulates surveys, and measures their distance from the data.
class DistanceSampler : public Sampler {
public:
    [[nodiscard]] Block simulate(const Problem& problem, const BatchRequest& batch, std::uint64_t begin,
                                 std::uint64_t end) const final;
    /// simulate() leaves a distance that needs a pilot at 0, so this sets it before run_batches() sees a block.
    void run(SamplerRun& run) const final;

private:
    /// `distance` measures the blocks. One that needs a pilot is null until the first batch is done.
    virtual void run_batches(SamplerRun& run, std::shared_ptr<const Distance>& distance) const = 0;
};

/// A sampler that simulates the process alone, and gives each run the likelihood of the data under the observation
/// model. A block's distances are minus the log-likelihoods.
class LikelihoodSampler : public Sampler {
public:
    /// With fewer, a few runs carry the weight, and the effective size is itself unreliable.
    static constexpr double least_effective_size = 50;

    void check(const Problem& problem) const final { problem.simulator.require_likelihood(); }
    [[nodiscard]] Block simulate(const Problem& problem, const BatchRequest& batch, std::uint64_t begin,
                                 std::uint64_t end) const final;
};

}  // namespace isard::abc
