#include "likelihood/convergence.hpp"

#include <algorithm>
#include <cmath>

#include "inference/monte_carlo_error.hpp"
#include "priors/families.hpp"
#include "support/statistics.hpp"

namespace isard::likelihood {
namespace {

/// Above this, importance sampling is unreliable at any practical size.
constexpr double highest_pareto_k = 0.7;
/// Nearly equal weights can have a high k too. They do no harm while even the largest is below this share.
constexpr double harmless_weight = 0.005;
/// How often the halves of a sound run may seem to differ.
constexpr double halves_level = 0.001;

bool is_heavy(double k, std::span<const double> weights) {
    return k > highest_pareto_k && std::ranges::max(weights) > harmless_weight;
}

double halves_gap_at(double cut, std::span<const double> values, const inference::Particles& particles) {
    std::array<double, 2> totals{};
    std::array<double, 2> below{};
    for (std::size_t i = 0; i < values.size(); ++i) {
        const std::size_t half = (particles.chains.empty() ? particles.indices[i] : particles.chains[i]) % 2;
        totals.at(half) += particles.weights[i];
        below.at(half) += values[i] <= cut ? particles.weights[i] : 0;
    }
    const inference::ShareBelow pooled = inference::share_below(cut, values, particles);
    if (pooled.share > 1 - 1e-9 || !(pooled.variance * totals[0] * totals[1] > 0)) return 0;
    return std::abs(below[0] / totals[0] - below[1] / totals[1]) / std::sqrt(pooled.variance / (totals[0] * totals[1]));
}

}  // namespace

double pareto_k(std::span<const double> weights) {
    const auto count = static_cast<double>(weights.size());
    const auto size = static_cast<std::size_t>(std::ceil(std::min(count / 5, 3 * std::sqrt(count))));
    if (size < 5) return NAN;
    std::vector<double> tail(size + 1);
    std::ranges::partial_sort_copy(weights, tail, std::greater<>());
    const double cut = tail.back();
    tail.pop_back();
    std::ranges::reverse(tail);
    for (double& weight : tail) weight -= cut;
    const auto n = static_cast<double>(size);
    const double quartile = tail[static_cast<std::size_t>(std::floor(n / 4 + 0.5)) - 1];
    if (!(quartile > 0)) return NAN;

    const auto shape_at = [&](double theta) {
        double sum = 0;
        for (const double excess : tail) sum += std::log1p(-theta * excess);
        return sum / n;
    };
    // The posterior mean of theta, over the paper's grid.
    const std::size_t points = 30 + static_cast<std::size_t>(std::sqrt(n));
    std::vector<double> thetas(points);
    std::vector<double> logs(points);
    for (std::size_t j = 0; j < points; ++j) {
        thetas[j] = 1 / tail.back() +
                    (1 - std::sqrt(static_cast<double>(points) / (static_cast<double>(j) + 0.5))) / (3 * quartile);
        const double shape = shape_at(thetas[j]);
        logs[j] = n * (std::log(-thetas[j] / shape) - shape - 1);
    }
    // Ten imagined weights with a shape of 0.5 steady the estimate.
    return (n * shape_at(moments(thetas, weights_from_logs(logs)).mean) + 10 * 0.5) / (n + 10);
}

bool has_heavy_tail(std::span<const double> weights) { return is_heavy(pareto_k(weights), weights); }

Convergence Convergence::of(const inference::Particles& particles) {
    if (particles.size() == 0) return {};
    Convergence found{.effective_size = INFINITY};
    for (std::size_t p = 0; p < particles.values.size(); ++p) {
        const std::vector<double>& values = particles.values[p];
        if (const double size = inference::least_effective_size(values, particles); size < found.effective_size) {
            found.effective_size = size;
            found.least_effective_parameter = p;
        }
        for (const double cut : quantiles(values, particles.weights, inference::checked_probabilities)) {
            if (const double gap = halves_gap_at(cut, values, particles); gap > found.halves_gap) {
                found.halves_gap = gap;
                found.most_differing_parameter = p;
            }
        }
    }
    const auto comparisons = static_cast<double>(particles.values.size() * inference::checked_probabilities.size());
    found.do_halves_differ = found.halves_gap > -priors::normal_quantile(halves_level / (2 * comparisons));
    if (!particles.chains.empty()) {
        found.chains = std::ranges::max(particles.chains) + 1;
        found.do_chains_mix_slowly =
            found.effective_size < effective_draws_per_chain * static_cast<double>(found.chains);
    } else if (const double k = likelihood::pareto_k(particles.weights); !std::isnan(k)) {
        found.pareto_k = k;
        found.has_heavy_tail = is_heavy(k, particles.weights);
    }
    return found;
}

}  // namespace isard::likelihood
