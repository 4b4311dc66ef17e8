#pragma once

#include <span>

#include "abc/distances/distance.hpp"
#include "abc/samplers/proposal.hpp"

namespace isard::abc {

/// SMC's particles, pooled over all generations. Each is weighted as a draw from the mixture of all proposals so far
/// (Cornuet et al. 2012). The first is the prior, so no weight can be large, and no simulation is wasted.
class ParticlePool {
public:
    ParticlePool(const priors::JointPrior& prior, std::uint64_t seed, int threads);

    struct Candidate {
        double distance;
        std::uint64_t index;
        std::vector<double> values;  ///< of its parameters
        std::vector<double> point;   ///< only if the distance is trained
        bool operator<(const Candidate& other) const {
            return std::pair(distance, index) < std::pair(other.distance, other.index);
        }
    };
    /// Takes in a generation of `simulations`, of which only the candidates can matter.
    void add_generation(Proposal proposal, std::uint64_t simulations, std::vector<Candidate> candidates);
    /// The members, to train a distance on.
    [[nodiscard]] std::vector<TrainingRow> training_rows() const;
    /// Gives every member its distance from the `observed` point.
    void measure(const Distance& distance, std::span<const double> observed);
    /// Keeps the first members. They are always in order of (distance, index).
    void truncate(std::size_t kept) { members_.resize(kept); }

    [[nodiscard]] std::size_t size() const { return members_.size(); }
    [[nodiscard]] double distance(std::size_t member) const { return members_[member].distance; }
    [[nodiscard]] std::size_t count_within(double tolerance) const;
    /// Of members whose simulations have this index or a later one.
    [[nodiscard]] std::size_t count_from(std::uint64_t index) const;
    /// The fewest first members, parting no tie, that have that effective size; or else all.
    [[nodiscard]] std::size_t count_for(double effective_size) const;
    /// Of the first `count` members, each times exp(-power * distance). They add up to 1.
    [[nodiscard]] std::vector<double> weights(std::size_t count, double power = 0) const;
    /// How many first members could have a weight worth counting at this power or a higher one.
    [[nodiscard]] std::size_t count_that_matter(double power) const;

    [[nodiscard]] Particles particles(std::span<const double> weights) const;
    /// Around the first members, which have these weights, and around every mode that any members show.
    [[nodiscard]] Proposal propose(std::span<const double> weights) const;

private:
    struct Member : Candidate {
        double log_mixture;  ///< the mixture's density, times all simulations, over the prior's
        std::vector<double> scores;
    };
    struct Source {
        Proposal proposal;
        double log_draws;  ///< those that broke a constraint included
    };

    /// One member after another.
    [[nodiscard]] std::vector<double> scores_of(std::span<const std::size_t> members) const;

    const priors::JointPrior& prior_;
    std::uint64_t seed_;
    int threads_;
    std::vector<Source> sources_;
    std::vector<Member> members_;
};

}  // namespace isard::abc
