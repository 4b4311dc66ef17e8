#pragma once

#include "engine/engine.hpp"

namespace isard::engine {

/// The exact or the ODE engine.
std::unique_ptr<Engine> make_continuous_engine(Kind kind, const model::FlatModel& model,
                                               std::vector<OutputPoint> output_points);

}  // namespace isard::engine
