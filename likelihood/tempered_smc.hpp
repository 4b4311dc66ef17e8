// Waste-free sequential Monte Carlo (Dau and Chopin 2022), from the prior to the posterior by powers of the likelihood.
// In each stage a few resampled draws start Markov chains, and the states along those chains are the next population.
// At the posterior the chains go on until they reach the effective size. With a filter they are pseudo-marginal chains
// (Andrieu and Roberts 2009).
//
// The population has two halves that never exchange draws. Each half's proposal is fitted to the other, since one that
// was fitted to the very draws that it moves would bias them.
#pragma once

#include "likelihood/outcome.hpp"
#include "likelihood/particle_count.hpp"

namespace isard::likelihood {

/// The chains also jump to draws from `known`, so that they keep any modes that it has.
Outcome tempered_smc(Evaluator& evaluator, ParticleCount& particles, const std::optional<Proposal>& known = {});

}  // namespace isard::likelihood
