#pragma once

#include "inference/sampler.hpp"
#include "support/messages.hpp"

namespace isard::study {

/// What a few trial runs show of a simulator that isard did not write.
struct SeedCheck {
    /// It makes the fit's first simulations, then again in another order, and again with other seeds.
    static SeedCheck of(const inference::Problem& problem, int threads);

    Messages messages;
    /// Statistics of those simulations, to know this simulator from another. Empty if its seeds do not decide them.
    std::vector<double> first_statistics;
};

/// Whether two such lists agree but for rounding. An empty one agrees with any.
bool is_same_simulator(const std::vector<double>& a, const std::vector<double>& b);

}  // namespace isard::study
