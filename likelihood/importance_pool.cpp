#include "likelihood/importance_pool.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "likelihood/particle_filter.hpp"
#include "support/parallel.hpp"
#include "support/statistics.hpp"

namespace isard::likelihood {

template <class Body>
void ImportancePool::for_draws_from(std::size_t first, const Body& body) {
    constexpr std::size_t piece = 1024;
    parallel_for((draws_.size() - first + piece - 1) / piece, threads_, [&](std::size_t task) {
        const std::size_t begin = first + task * piece;
        for (std::size_t i = begin; i < std::min(draws_.size(), begin + piece); ++i) body(draws_[i], densities_[i]);
    });
}

double ImportancePool::log_all_rounds(const Densities& densities) const {
    return log_of_sum(densities.log_earlier_rounds, std::log(rounds_.back().proposals) + densities.log_latest_proposal);
}

void ImportancePool::begin_round(Proposal proposal, double worth) {
    for_draws_from(0, [&](const Draw& draw, Densities& densities) {
        densities.log_earlier_rounds = log_all_rounds(densities);
        densities.log_latest_proposal = proposal.log_density(draw);
    });
    rounds_.push_back({std::move(proposal), worth});
}

void ImportancePool::add(std::vector<Draw> draws) {
    const std::size_t first = draws_.size();
    for (Draw& draw : draws) {
        rounds_.back().proposals += static_cast<double>(draw.proposals);
        draws_.push_back(std::move(draw));
    }
    constexpr std::size_t latest = 4096;
    for (std::size_t i = first - std::min(first, latest); i + latest < draws_.size(); ++i)
        draws_[i].partial_logs = std::vector<double>();
    densities_.resize(draws_.size());
    for_draws_from(first, [&](const Draw& draw, Densities& densities) {
        const double own = rounds_.back().proposal.log_density(draw);
        densities = {rounds_.back().worth, draw.log_prior_density(), own, own, log_of_zero};
        for (const Round& round : std::span(rounds_).first(rounds_.size() - 1)) {
            densities.log_earlier_rounds =
                log_of_sum(densities.log_earlier_rounds, std::log(round.proposals) + round.proposal.log_density(draw));
        }
    });
}

TemperedWeights ImportancePool::pooled_weights() const {
    TemperedWeights weights;
    for (std::size_t i = 0; i < draws_.size(); ++i) {
        weights.base.push_back(densities_[i].log_prior - log_all_rounds(densities_[i]));
        weights.terms.push_back(draws_[i].log_likelihood);
    }
    return weights;
}

bool ImportancePool::covers(std::size_t first, std::size_t latest) const {
    const auto heaviest = [&](std::size_t begin, std::size_t end) {
        double found = log_of_zero;
        for (std::size_t i = begin; i < end; ++i)
            found =
                std::max(found, densities_[i].log_prior + draws_[i].log_likelihood - densities_[i].log_latest_proposal);
        return found;
    };
    return heaviest(first, latest) < heaviest(latest, draws_.size()) + std::log(4);
}

ImportancePool::Estimate ImportancePool::estimate_from(std::size_t first) const {
    std::vector<double> logs;
    std::vector<double> proposals;
    for (std::size_t i = first; i < draws_.size(); ++i) {
        const Densities& densities = densities_[i];
        logs.push_back(std::log(densities.worth) + densities.log_prior + draws_[i].log_likelihood -
                       densities.log_own_proposal);
        proposals.push_back(densities.worth * static_cast<double>(draws_[i].proposals));
    }
    Estimate estimate{weights_from_logs(logs)};
    if (effective_size(estimate.weights) == 0) return estimate;
    // The evidence is the ratio of two sums, and its variance is that of a ratio estimator.
    const double all_proposals = std::accumulate(proposals.begin(), proposals.end(), 0.0);
    double variance = 0;
    for (std::size_t i = 0; i < logs.size(); ++i)
        variance += std::pow(estimate.weights[i] - proposals[i] / all_proposals, 2);
    estimate.log_evidence = {std::ranges::max(logs) - std::log(std::ranges::max(estimate.weights) * all_proposals),
                             std::sqrt(variance)};
    return estimate;
}

}  // namespace isard::likelihood
