// The exact engine for a model of many subpopulations. Between the events that join them they are independent, so each
// is run on its own, and a jump costs the same however many there are.
#pragma once

#include "engine/engine.hpp"

namespace isard::engine {

/// subpopulations::runs_by_subpopulation() must hold for the model.
std::unique_ptr<Engine> make_subpopulation_engine(const model::FlatModel& model,
                                                  std::vector<OutputPoint> output_points);

}  // namespace isard::engine
