#pragma once

#include "engine/engine.hpp"

namespace isard::engine {

std::unique_ptr<Engine> make_binomial_engine(const model::FlatModel& model, std::vector<OutputPoint> output_points);

}  // namespace isard::engine
