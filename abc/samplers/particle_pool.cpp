#include "abc/samplers/particle_pool.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>
#include <span>
#include <utility>

#include "support/parallel.hpp"
#include "support/statistics.hpp"

namespace isard::abc {

ParticlePool::ParticlePool(const priors::JointPrior& prior, std::uint64_t seed, int threads)
    : prior_(prior), seed_(seed), threads_(threads) {}

void ParticlePool::add_generation(Proposal proposal, std::uint64_t simulations,
                                  const std::vector<Candidate>& candidates) {
    constexpr std::size_t task_size = 64;
    const double log_draws = std::log(static_cast<double>(simulations) / proposal.share_allowed(seed_));
    sources_.push_back({std::move(proposal), log_draws});
    const std::size_t old = members_.size();
    for (const Candidate& candidate : candidates)
        members_.push_back({candidate, -std::numeric_limits<double>::infinity()});
    parallel_for((size() + task_size - 1) / task_size, threads_, [&](std::size_t task) {
        for (std::size_t i = task * task_size; i < std::min(size(), (task + 1) * task_size); ++i) {
            Member& member = members_[i];
            if (i >= old) {
                // An integer's value does not tell its score, so the draw is made again.
                member.scores.resize(prior_.size());
                member.values.resize(prior_.size());
                sources_.back().proposal.draw(seed_, member.index, member.scores, member.values);
            }
            for (const Source& source : std::span(sources_).last(i < old ? 1 : sources_.size())) {
                member.log_mixture =
                    log_of_sum(member.log_mixture, source.log_draws + source.proposal.log_ratio(member.scores));
            }
        }
    });
    std::sort(members_.begin(), members_.end(), std::less<Candidate>());
}

std::size_t ParticlePool::count_within(double tolerance) const {
    return static_cast<std::size_t>(std::ranges::upper_bound(members_, tolerance, {}, &Member::distance) -
                                    members_.begin());
}

std::size_t ParticlePool::count_for(double effective_size) const {
    double largest = -std::numeric_limits<double>::infinity();
    double total = 0;
    double squares = 0;
    for (std::size_t i = 0; i < size(); ++i) {
        const double log_weight = -members_[i].log_mixture;
        if (log_weight > largest) {
            const double shrink = std::exp(std::exchange(largest, log_weight) - log_weight);
            total *= shrink;
            squares *= shrink * shrink;
        }
        const double weight = std::exp(log_weight - largest);
        total += weight;
        squares += weight * weight;
        const bool is_tied = i + 1 < size() && distance(i + 1) == distance(i);
        if (!is_tied && total * total >= effective_size * squares) return i + 1;
    }
    return size();
}

std::vector<double> ParticlePool::weights(std::size_t count, double power) const {
    std::vector<double> logs(count);
    for (std::size_t i = 0; i < count; ++i) logs[i] = -members_[i].log_mixture - power * (distance(i) - distance(0));
    return weights_from_logs(logs);
}

std::size_t ParticlePool::count_that_matter(double power) const {
    constexpr double negligible = 30;  // in logs
    if (members_.empty() || power == 0) return size();
    // No member's mixture is below the prior's own part in it.
    const double most_gain = members_.front().log_mixture - sources_.front().log_draws;
    return count_within(distance(0) + (most_gain + negligible) / power);
}

Particles ParticlePool::particles(std::span<const double> weights) const {
    Particles found;
    found.values.resize(prior_.size());
    for (std::size_t i = 0; i < weights.size(); ++i) {
        if (weights[i] > 0) found.add(members_[i].index, distance(i), weights[i], members_[i].values);
    }
    found.rescale_weights();
    return found;
}

Proposal ParticlePool::propose(std::span<const double> weights) const {
    if (weights.empty()) return Proposal(prior_);
    std::vector<double> scores;
    for (const Member& member : std::span(members_).first(weights.size())) {
        scores.insert(scores.end(), member.scores.begin(), member.scores.end());
    }
    // Squaring sends draws to where weights are high, which evens them out. The cap keeps one from taking over.
    constexpr double cap_in_typical_weights = 5;
    const double cap = cap_in_typical_weights / effective_size(weights);
    std::vector<double> needs(weights.size());
    std::ranges::transform(weights, needs.begin(), [&](double weight) { return weight * std::min(weight, cap); });
    const double total = std::accumulate(needs.begin(), needs.end(), 0.0);
    for (double& need : needs) need /= total;
    return {prior_, scores, needs, RandomStream(seed_, Purpose::resampling, sources_.size()).uniform()};
}

}  // namespace isard::abc
