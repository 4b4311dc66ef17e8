#pragma once

#include "inference/sampler.hpp"
#include "likelihood/task.hpp"

namespace isard::likelihood {

/// Carries out the task's simulations from index `begin` up to `end`, on the calling thread.
inference::Block simulate_task(const inference::Problem& problem, const Task& task, std::uint64_t begin,
                               std::uint64_t end);

}  // namespace isard::likelihood
