#pragma once

#include "abc/diagnostics/validation.hpp"
#include "inference/posterior.hpp"
#include "results/report/figures/plot.hpp"

namespace isard::results {

/// Each parameter's density at every threshold, over its prior.
Plot density_plot(const inference::Fit& fit, const inference::SimulationTable& table,
                  const inference::Posterior& posterior, const inference::Adjustment& adjustment);
/// Median and interval against threshold.
Plot threshold_plot(const inference::Fit& fit, const inference::Posterior& posterior);
/// `draws` have equal weights.
Plot pairs_plot(const inference::Fit& fit, const inference::Particles& draws);
Plot smc_plot(const inference::Fit& fit);
Plot validation_plot(const inference::Fit& fit, const abc::Validation& validation);

}  // namespace isard::results
