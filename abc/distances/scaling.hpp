#pragma once

#include "abc/distances/distance.hpp"

namespace isard::abc {

/// Puts statistics on a common scale: each is divided by its median absolute deviation in the pilot, as in R's abc
/// (Csilléry, François and Blum 2012), and multiplied by the root of its weight.
class Scaling {
public:
    Scaling(const DistanceInputs& inputs, Diagnostics& diagnostics);

    [[nodiscard]] std::size_t size() const { return factors_.size(); }
    /// Fills the first size() values of `scaled`.
    void apply(std::span<const double> statistics, std::span<double> scaled) const;
    [[nodiscard]] std::vector<double> squared_differences(std::span<const double> observed,
                                                          std::span<const double> simulated) const;

private:
    std::vector<double> factors_;
};

double euclidean_norm_between(std::span<const double> a, std::span<const double> b);

}  // namespace isard::abc
