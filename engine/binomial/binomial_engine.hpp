// The binomial engine: a chain binomial model with competing risks, in steps of a fixed length. Rates are held at their
// values at the start of a step, and each compartment's leavers are multinomial. This is the Euler-multinomial scheme
// of Bretó, He, Ionides and King 2009, "Time series analysis via mechanistic models".
#pragma once

#include "engine/engine.hpp"

namespace isard::engine {

std::unique_ptr<Engine> make_binomial_engine(const model::FlatModel& model, std::vector<OutputPoint> output_points);

}  // namespace isard::engine
