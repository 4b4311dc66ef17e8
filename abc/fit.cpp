#include "abc/fit.hpp"

#include <algorithm>
#include <limits>
#include <span>

namespace isard::abc {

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
    part.rescale_weights();
    return part;
}

void Particles::rescale_weights() {
    double total = 0;
    for (const double weight : weights) total += weight;
    for (double& weight : weights) weight /= total;
}

void Fit::count(const Block& block) {
    simulations += block.count;
    failed += static_cast<std::uint64_t>(std::ranges::count(block.distances, std::numeric_limits<double>::infinity()));
    keep_first_failures(failures, block.failures);
}

}  // namespace isard::abc
