#pragma once

#include <optional>
#include <span>
#include <vector>

#include "priors/joint_prior.hpp"

namespace isard::abc {

/// Where one SMC generation draws its parameters: a kernel density estimate of the particles, in a defensive mixture
/// with the prior (Hesterberg 1995). It works on the priors' normal scores, which have no bounds and on which the prior
/// is a standard normal. Each of some particles is the centre of a narrow and a wide normal.
class Proposal {
public:
    /// The prior itself.
    explicit Proposal(const priors::JointPrior& prior);
    /// From what numbers() gave.
    Proposal(const priors::JointPrior& prior, std::span<const double> numbers);

    /// Adds kernels around the weighted particles of one mode, whose scores come one particle after another. The shares
    /// of all modes add up to about 1, and a mode that is alone has none. `offset` is a uniform draw.
    void add_mode(std::span<const double> scores, std::span<const double> weights, std::optional<double> share,
                  double offset);

    /// Never empty.
    [[nodiscard]] std::vector<double> numbers() const;
    /// Simulation `index`'s parameters, which meet the constraints.
    void draw(std::uint64_t seed, std::uint64_t index, std::span<double> scores, std::span<double> values) const;
    /// The log of its density over the prior's, before either is restricted to the constraints.
    [[nodiscard]] double log_ratio(std::span<const double> scores) const;
    /// The share of its unrestricted draws that meet the constraints, by simulation.
    [[nodiscard]] double share_allowed(std::uint64_t seed) const;

private:
    /// Each mode has kernels of its own shape, since those of all particles together would span the gaps.
    struct Mode {
        std::vector<double> factor;   ///< Cholesky's, of the narrow covariance, by rows
        std::vector<double> centres;  ///< with the inverse of the factor applied

        void whiten(std::span<double> point) const;
        /// Of the sum of its kernels.
        [[nodiscard]] double log_density(std::span<const double> scores) const;
    };

    bool try_draw(RandomStream& random, std::span<double> scores, std::span<double> values) const;

    const priors::JointPrior* prior_;
    std::size_t size_;
    std::vector<Mode> modes_;
    std::size_t centres_ = 0;  ///< of them all
};

}  // namespace isard::abc
