#include "likelihood/outcome.hpp"

#include <algorithm>

#include "support/statistics.hpp"

namespace isard::likelihood {

Outcome Outcome::of(std::span<const Draw> draws, std::vector<double> weights, std::span<const std::uint64_t> chains) {
    Outcome outcome;
    drop_negligible(weights);
    std::vector<std::size_t> kept;
    for (std::size_t i = 0; i < draws.size(); ++i) {
        outcome.observations_passed = std::max(outcome.observations_passed, draws[i].observations_passed);
        if (weights[i] > 0) kept.push_back(i);
    }
    std::ranges::stable_sort(kept, {},
                             [&](std::size_t i) { return std::pair(-draws[i].log_likelihood, draws[i].index); });
    for (const std::size_t i : kept) {
        outcome.particles.add(draws[i].index, -draws[i].log_likelihood, weights[i], draws[i].parameters);
        if (!chains.empty()) outcome.particles.chains.push_back(chains[i]);
    }
    outcome.particles.rescale_weights();
    outcome.convergence = Convergence::of(outcome.particles);
    return outcome;
}

}  // namespace isard::likelihood
