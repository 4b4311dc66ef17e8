#pragma once

#include "engine/engine.hpp"

namespace isard::engine {

std::unique_ptr<Engine> make_binomial_engine(const model::FlatModel& model, std::vector<Probe> probes);

}  // namespace isard::engine
