#pragma once

#include <span>

#include "abc/shared_names.hpp"
#include "inference/block.hpp"

namespace isard::abc {

/// Values as their ranks among draws from the prior. On that scale every prior is uniform, so how far a posterior
/// shrank does not depend on a long tail.
class PriorRanks {
public:
    PriorRanks(const Block& from_prior, std::size_t parameter);
    /// 1 - posterior variance / prior variance (Schad, Betancourt and Vasishth 2021 call it contraction).
    [[nodiscard]] double shrinkage(std::span<const double> values, std::span<const double> weights) const;

private:
    [[nodiscard]] double variance(std::span<const double> values, std::span<const double> weights) const;

    std::vector<double> sorted_;
    double prior_variance_;
};

}  // namespace isard::abc
