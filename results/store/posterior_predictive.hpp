#pragma once

#include "inference/fit.hpp"
#include "results/store/simulation_store.hpp"

namespace isard::results {

/// Writes /posterior_predictive for the `draws` of /posterior.
/// No model is run. A fit without a distance needs its `simulator`, to draw the survey's noise.
void write_posterior_predictive(const H5::Group& root, const inference::Fit& fit, const inference::Particles& draws,
                                const StoredSimulations& table, const inference::Simulator* simulator);

}  // namespace isard::results
