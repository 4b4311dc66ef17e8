#pragma once

#include "abc/distances/distance.hpp"
#include "inference/batch.hpp"

namespace isard::abc {

/// An executor whose blocks have the fit's distance. One that needs a pilot cannot be measured where the simulations
/// are made, so blocks are held back until the pilot, or the first batch, is complete. The executor then
/// sets `distance`, which a sampler may replace between batches. It and the fit must outlive the executor.
/// `on_held` hears how many simulations are held back so far.
Executor with_pilot_distances(Executor executor, Fit& fit, std::shared_ptr<const Distance>& distance,
                              std::function<void(std::uint64_t)> on_held = {});

}  // namespace isard::abc
