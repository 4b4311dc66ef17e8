#pragma once

#include <cstdint>
#include <span>
#include <string_view>
#include <vector>

namespace isard::inference {

/// Weighted draws from a posterior.
struct Particles {
    std::vector<std::uint64_t> indices;  ///< of their simulations
    std::vector<double> distances;
    std::vector<double> weights;              ///< they add up to 1
    std::vector<std::vector<double>> values;  ///< one list for each parameter
    /// The Markov chain that each came from. Empty if the draws are independent.
    std::vector<std::uint64_t> chains;
    std::vector<std::vector<double>> derived;  ///< one list for each derived quantity, in a finished sample

    [[nodiscard]] std::size_t size() const { return indices.size(); }
    /// The parameters of one particle.
    [[nodiscard]] std::vector<double> at(std::size_t particle) const;
    /// Those of the first particle, then of the second, ...
    [[nodiscard]] std::vector<double> by_rows() const;
    /// Those at these positions, with their weights rescaled.
    [[nodiscard]] Particles subset(std::span<const std::size_t> positions) const;
    /// Call rescale_weights() after the last.
    void add(std::uint64_t index, double distance, double weight, std::span<const double> parameters);
    void rescale_weights();
};

/// Whether tables of draws use that name for a column of their own.
bool is_reserved_name(std::string_view name);

/// Equal-weight draws: the particles themselves if their weights are equal, otherwise a systematic resample.
/// `count` 0 means as many as there are particles or, for unequal weights, as their effective size.
Particles equally_weighted(const Particles& particles, std::uint64_t seed, std::size_t count = 0);

}  // namespace isard::inference
