// The number of particles. The work for each effective draw is least where the estimate of the log-likelihood has a
// variance near 1 (Pitt, Silva, Giordani and Kohn 2012; Tran, Scharth, Pitt and Kohn 2013).
#pragma once

#include "likelihood/evaluator.hpp"

namespace isard::likelihood {

/// Keeps an evaluator's number of particles. With --particles, or without a filter, it never changes.
class ParticleCount {
public:
    /// Starts with as few as fill the engine's lanes.
    explicit ParticleCount(Evaluator& evaluator);

    /// Runs several filters at each of a few of the draws, picked by weight, and returns variance(). If the
    /// last measurement was of the same posterior, the two are averaged.
    double measure(std::span<const Draw> draws, std::span<const double> weights, bool is_same_posterior = false);
    /// If only a rare run can give the data, the estimate is nearly always the same, and now and then huge. Its
    /// variance then seems small. This filters again the draws that have the weight, and raises the number if their
    /// estimates were such. Returns whether the number changed.
    bool raise_for_rare_estimates(std::span<const Draw> draws, std::span<const double> weights);
    [[nodiscard]] bool has_rare_estimates() const { return has_rare_estimates_; }
    /// Of the log-likelihood: as last measured, and scaled to the present number. NaN if it never was.
    [[nodiscard]] double variance() const { return variance_; }
    /// Multiplies the number, within its limits. Returns whether it changed.
    bool scale(double factor);
    /// A multiple of `particle_step` near that number, within the limits.
    [[nodiscard]] std::size_t allowed(double particles) const;
    /// For a sampler that chooses the numbers itself.
    void set_variance(double variance) { variance_ = variance; }
    /// Tells the user, once, if the filters are large and still noisy. The draws are near the posterior.
    void announce_if_many(std::span<const Draw> draws, std::span<const double> weights);
    /// Whether no number within the limits would bring the variance near 1.
    [[nodiscard]] bool is_hopeless() const;

private:
    struct Replicates {
        std::vector<Draw> picked;
        std::vector<double> log_likelihoods;  ///< the picked draws take turns
    };
    Replicates replicate(std::span<const Draw> draws, std::span<const double> weights);

    Evaluator& evaluator_;
    std::size_t least_, most_;
    double variance_;
    std::vector<std::pair<std::size_t, double>> measured_;  ///< numbers of particles, each with its variance
    bool has_announced_ = false;
    bool has_rare_estimates_ = false;
};

/// The typical variance of replicate log-likelihoods at one set of parameters; the sets take turns in the list. It is
/// a median, since a rare estimate that is far too low costs little. An estimate of 0 has no log, so those count by how
/// much they raise the second moment of the estimate itself.
double typical_variance(std::span<const double> log_likelihoods, std::size_t sets);

}  // namespace isard::likelihood
