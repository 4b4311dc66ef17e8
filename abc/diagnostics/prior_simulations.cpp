#include "abc/diagnostics/prior_simulations.hpp"

#include <algorithm>
#include <cmath>

#include "abc/distances/distance.hpp"

namespace isard::abc {

Block prior_simulations(const Fit& fit, const SimulationTable& table, std::uint64_t most) {
    if (fit.offers().exact) return {.count = most, .parameters = fit.prior.value().draws(fit.settings.seed, 0, most)};
    constexpr std::uint64_t most_values = 8'000'000;
    most = std::min({most, table.size(), std::max(pilot_size, most_values / fit.observations.size())});
    return table.read(0, fit.generations.empty() ? most : std::min(most, fit.generations.front().simulations));
}

std::vector<std::size_t> pick_trials(const Block& block, std::size_t count, std::uint64_t seed, std::uint64_t stream) {
    std::vector<std::size_t> rows;
    for (std::size_t row = 0; row < block.count; ++row) {
        if (std::isfinite(block.distances[row])) rows.push_back(row);
    }
    RandomStream random(seed, Purpose::validation, stream, 1);
    count = std::min(count, rows.size());
    for (std::size_t i = 0; i < count; ++i) std::swap(rows[i], rows[i + random() % (rows.size() - i)]);
    rows.resize(count);
    return rows;
}

}  // namespace isard::abc
