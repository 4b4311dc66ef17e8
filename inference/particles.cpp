#include "inference/particles.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "support/random.hpp"
#include "support/statistics.hpp"

namespace isard::inference {

std::vector<double> Particles::at(std::size_t particle) const {
    std::vector<double> row;
    row.reserve(values.size());
    for (const std::vector<double>& column : values) row.push_back(column[particle]);
    return row;
}

std::vector<double> Particles::by_rows() const {
    std::vector<double> rows;
    rows.reserve(size() * values.size());
    for (std::size_t particle = 0; particle < size(); ++particle) {
        for (const std::vector<double>& column : values) rows.push_back(column[particle]);
    }
    return rows;
}

void Particles::add(std::uint64_t index, double distance, double weight, std::span<const double> parameters) {
    indices.push_back(index);
    distances.push_back(distance);
    weights.push_back(weight);
    values.resize(parameters.size());
    for (std::size_t p = 0; p < parameters.size(); ++p) values[p].push_back(parameters[p]);
}

Particles Particles::subset(std::span<const std::size_t> positions) const {
    const auto picked = [&]<class T>(const std::vector<T>& list) {
        std::vector<T> part(positions.size());
        for (std::size_t i = 0; i < positions.size(); ++i) part[i] = list[positions[i]];
        return part;
    };
    Particles part{picked(indices), picked(distances), picked(weights), {}};
    for (const std::vector<double>& column : values) part.values.push_back(picked(column));
    for (const std::vector<double>& column : derived) part.derived.push_back(picked(column));
    if (!chains.empty()) part.chains = picked(chains);
    part.rescale_weights();
    return part;
}

void Particles::rescale_weights() {
    double total = 0;
    for (const double weight : weights) total += weight;
    for (double& weight : weights) weight /= total;
}

bool is_reserved_name(std::string_view name) {
    constexpr std::array<std::string_view, 5> reserved{"index", "distance", "weight", "chain", "draw"};
    return std::ranges::count(reserved, name) > 0;
}

Particles equally_weighted(const Particles& particles, std::uint64_t seed, std::size_t count) {
    if (count == 0) count = static_cast<std::size_t>(std::llround(effective_size(particles.weights)));
    if (are_equal(particles.weights) && count == particles.size()) return particles;
    Particles draws = particles.subset(
        systematic_resample(particles.weights, count, RandomStream(seed, Purpose::resampling, 0).uniform()));
    std::ranges::fill(draws.weights, 1 / static_cast<double>(count));
    return draws;
}

}  // namespace isard::inference
