#pragma once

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
    /// Around weighted particles, whose scores come one particle after another. `offset` is a uniform draw.
    Proposal(const priors::JointPrior& prior, std::span<const double> scores, std::span<const double> weights,
             double offset);
    /// From what numbers() gave.
    Proposal(const priors::JointPrior& prior, std::span<const double> numbers);

    /// Never empty.
    [[nodiscard]] std::vector<double> numbers() const;
    /// Simulation `index`'s parameters, which meet the constraints.
    void draw(std::uint64_t seed, std::uint64_t index, std::span<double> scores, std::span<double> values) const;
    /// The log of its density over the prior's, before either is restricted to the constraints.
    [[nodiscard]] double log_ratio(std::span<const double> scores) const;
    /// The share of its unrestricted draws that meet the constraints, by simulation.
    [[nodiscard]] double share_allowed(std::uint64_t seed) const;

private:
    bool try_draw(RandomStream& random, std::span<double> scores, std::span<double> values) const;
    void whiten(std::span<double> point) const;

    const priors::JointPrior* prior_;
    std::size_t size_;
    std::vector<double> factor_;   ///< Cholesky's, of the narrow covariance, by rows
    std::vector<double> centres_;  ///< with the inverse of the factor applied
};

}  // namespace isard::abc
