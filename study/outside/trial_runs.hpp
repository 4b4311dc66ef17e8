#pragma once

#include "inference/sampler.hpp"
#include "support/messages.hpp"

namespace isard::study {

/// Tries an outside simulator. It makes the fit's first six simulations, then the same with the rows in reverse order,
/// and then with other seeds. If that shows nothing, it does so with 60, and keeps the six that show most.
/// The result has the statistics of those 18 runs, or 100 of each run's if there are more.
std::vector<double> trial_statistics(const inference::Problem& problem, int threads);

/// A warning if they show that the simulator does not take its randomness from each run's seed.
Messages seed_warnings(const std::vector<double>& trials);

/// Whether two simulators agree but for rounding, as far as their trials can tell.
bool is_same_simulator(const std::vector<double>& trials, const std::vector<double>& other_trials);

}  // namespace isard::study
