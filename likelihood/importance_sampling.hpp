// Adaptive importance sampling. Pilot rounds raise the power of the likelihood from 0 to 1, and after each round the
// proposal is fitted to the weighted draws so far. An unbiased estimate in place of the likelihood leaves the posterior
// exact (Tran, Scharth, Pitt and Kohn 2013). It works up to about ten parameters.
#pragma once

#include "likelihood/outcome.hpp"
#include "likelihood/particle_count.hpp"

namespace isard::likelihood {

struct ImportanceOutcome {
    Outcome outcome;
    /// If no proposal fitted the posterior well enough, the last one. Markov chains may then do better.
    std::optional<Proposal> for_chains;
};

ImportanceOutcome importance_sampling(Evaluator& evaluator, ParticleCount& particles);

}  // namespace isard::likelihood
