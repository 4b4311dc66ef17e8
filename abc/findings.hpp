#pragma once

#include <span>

#include "abc/validation.hpp"

namespace isard::abc {

/// Values as their ranks among draws from the prior, between 0 and 1. There every prior has the variance 1/12, so how
/// far a posterior shrank does not hang on a long tail.
class PriorRanks {
public:
    PriorRanks(const Block& from_prior, std::size_t parameter);
    [[nodiscard]] double shrinkage(std::span<const double> values, std::span<const double> weights) const;

private:
    [[nodiscard]] double variance(std::span<const double> values, std::span<const double> weights) const;

    std::vector<double> sorted_;
    double prior_variance_;
};

/// Puts the figures of a validation into sentences. `posterior` is that of the real data, and may be empty.
void state_findings(const Fit& fit, const SimulationTable& table, const Block& from_prior, const Particles& posterior,
                    Validation& validation);

}  // namespace isard::abc
