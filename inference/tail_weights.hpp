#pragma once

#include <algorithm>
#include <span>

#include "inference/fit.hpp"

namespace isard::inference {

/// For each observation, the lesser of the weights of the simulations at or below it and at or above it. Over the total
/// weight, that is a one-sided predictive p-value.
class TailWeights {
public:
    explicit TailWeights(const Fit& fit)
        : observed_(values_of(fit.observations)), below_(observed_.size()), above_(observed_.size()) {}

    void add(std::span<const double> statistics, double weight) {
        for (std::size_t i = 0; i < observed_.size(); ++i) {
            if (statistics[i] <= observed_[i]) below_[i] += weight;
            if (statistics[i] >= observed_[i]) above_[i] += weight;
        }
        total_ += weight;
    }
    [[nodiscard]] double of(std::size_t i) const { return std::min(below_[i], above_[i]); }
    /// So far out that a sound model would seldom put any of the observations there.
    [[nodiscard]] bool is_far_out(std::size_t i) const {
        constexpr double level = 0.025;  // for one tail, shared among the observations by Bonferroni's rule
        constexpr double highest_level = 0.002;
        return of(i) < total_ * std::min(highest_level, level / static_cast<double>(observed_.size()));
    }

private:
    std::vector<double> observed_, below_, above_;
    double total_ = 0;
};

}  // namespace isard::inference
