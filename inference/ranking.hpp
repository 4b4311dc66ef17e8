#pragma once

#include "inference/block.hpp"
#include "inference/fit.hpp"

namespace isard::inference {

/// The ceiling of simulations * percent / 100, safe from rounding error.
std::uint64_t share_of(std::uint64_t simulations, double percent);

/// The best simulations, ordered by (distance, index). Failed ones are never among them.
class Ranking {
public:
    /// It keeps 12 bytes for each of the first `widest` per cent.
    Ranking(std::vector<double> distances, double widest, int threads = 1);

    struct Cut {
        std::size_t accepted = 0;
        double tolerance = 0;         ///< the last accepted distance; NaN if none was accepted
        std::uint64_t tied_left = 0;  ///< at that distance too, but not accepted
    };
    [[nodiscard]] Cut cut(double threshold) const;

    [[nodiscard]] const std::vector<std::uint32_t>& indices() const { return indices_; }
    [[nodiscard]] const std::vector<double>& distances() const { return distances_; }
    /// A value for each simulation, in ranked order.
    [[nodiscard]] std::vector<double> ranked(const std::vector<double>& column) const;
    /// The first simulations, with equal weights.
    [[nodiscard]] Particles particles(const SimulationTable& table, std::size_t parameters, std::size_t count) const;

private:
    std::uint64_t simulations_;
    std::uint64_t tied_beyond_ = 0;
    std::vector<std::uint32_t> indices_;
    std::vector<double> distances_;
};

}  // namespace isard::inference
