#include "likelihood/chains.hpp"

#include <algorithm>
#include <cmath>

#include "priors/families.hpp"
#include "support/statistics.hpp"

namespace isard::likelihood {
namespace {

/// Between the states before and after, over all chains; the highest of any parameter.
double autocorrelation(std::span<const Draw> before, std::span<const Draw> after) {
    double highest = 0;
    for (Eigen::Index p = 0; p < before.front().scores.size(); ++p) {
        std::vector<double> scores;
        double squared_jumps = 0;
        for (std::size_t chain = 0; chain < before.size(); ++chain) {
            scores.insert(scores.end(), {before[chain].scores[p], after[chain].scores[p]});
            squared_jumps += std::pow(after[chain].scores[p] - before[chain].scores[p], 2);
        }
        highest =
            std::max(highest, 1 - squared_jumps / (static_cast<double>(scores.size()) * moments(scores).variance));
    }
    return highest;
}

}  // namespace

void Chains::aim_at(double power, double log_likelihood_variance) {
    // Noise in the likelihood turns down even the smallest steps (Sherlock, Thiery, Roberts and Rosenthal 2015).
    constexpr double without_noise = 0.25;
    const double at_most = 2 * priors::normal_cdf(-power * std::sqrt(log_likelihood_variance / 2));
    wanted_acceptance_ = without_noise * std::max(at_most, 0.05);
    task.power = power;
}

void Chains::advance(std::vector<Draw>& states, bool adapts) {
    Evaluator::Batch moved = evaluator_.run(task, task.starts.size());
    if (moved.draws.size() < task.starts.size()) return;
    if (adapts) adapt(moved);
    states.insert(states.end(), moved.draws.begin(), moved.draws.end());
    task.starts = std::move(moved.draws);
}

void Chains::adapt(const Evaluator::Batch& moved) {
    constexpr double wanted_correlation = 0.5;
    constexpr double smallest_step = 1e-6;
    const double most_steps = evaluator_.is_random() ? 32 : 256;
    const double change = std::clamp(std::sqrt(moved.acceptance_rate / wanted_acceptance_), 0.5, 1.5);
    task.step_size = std::clamp(task.step_size * change, smallest_step, 1.0);
    const double correlation = std::clamp(autocorrelation(task.starts, moved.draws), 0.01, 0.99);
    const double factor = std::clamp(std::log(wanted_correlation) / std::log(correlation), 0.5, 2.0);
    task.steps = static_cast<std::size_t>(std::min(std::ceil(static_cast<double>(task.steps) * factor), most_steps));
}

}  // namespace isard::likelihood
