#pragma once

#include "inference/fit.hpp"
#include "likelihood/proposal.hpp"
#include "likelihood/tempering.hpp"

namespace isard::likelihood {

/// Draws from a series of proposals, each of which was fitted to the draws before it.
class ImportancePool {
public:
    explicit ImportancePool(int threads) : threads_(threads) {}

    /// The draws that are added next come from this proposal. In an estimate each counts `worth` times.
    void begin_round(Proposal proposal, double worth);
    /// Only the latest draws keep their partial log-likelihoods, to save memory.
    void add(std::vector<Draw> draws);
    [[nodiscard]] const std::vector<Draw>& draws() const { return draws_; }

    /// For fitting the next proposal; the power is that of the likelihood. Each draw is weighted as if it came from the
    /// mixture of all proposals (Cornuet, Marin, Mira and Robert 2012), which uses them best. But a proposal is too
    /// dense at the draws that it was fitted to, so these weights would thin a posterior's tails.
    [[nodiscard]] TemperedWeights pooled_weights() const;

    struct Estimate {
        std::vector<double> weights;          ///< they add up to 1
        inference::LogEvidence log_evidence;  ///< under the priors without their constraints
    };
    /// From the draws at position `first` and later. Each is weighted by its own proposal alone, which has no such
    /// bias.
    [[nodiscard]] Estimate estimate_from(std::size_t first) const;

    /// Whether the latest proposal covers the draws from `first` up to its own, which begin at `latest`: had it made
    /// them, none would weigh much more than its own heaviest.
    [[nodiscard]] bool covers(std::size_t first, std::size_t latest) const;

private:
    struct Round {
        Proposal proposal;
        double worth;
        double proposals = 0;  ///< drawn from it, with those that the prior did not allow
    };
    struct Densities {
        double worth;
        double log_prior, log_own_proposal, log_latest_proposal;
        double log_earlier_rounds;  ///< of the sum of their densities times their sizes
    };
    template <class Body>
    void for_draws_from(std::size_t first, const Body& body);
    [[nodiscard]] double log_all_rounds(const Densities& densities) const;

    int threads_;
    std::vector<Round> rounds_;
    std::vector<Draw> draws_;
    std::vector<Densities> densities_;
};

}  // namespace isard::likelihood
