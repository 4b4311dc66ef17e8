// The exact and the ODE engine. One set of lanes serves all of a batch: a run leaves its lane when it ends or pauses,
// and a waiting one takes it. A run pauses before the jump or the solver's step that would take it past the time, and
// makes that move anew when it resumes, so a pause changes no bit.
#pragma once

#include "engine/engine.hpp"

namespace isard::engine {

std::unique_ptr<Engine> make_exact_engine(const model::FlatModel& model, std::vector<OutputPoint> output_points);
std::unique_ptr<Engine> make_ode_engine(const model::FlatModel& model, std::vector<OutputPoint> output_points);

}  // namespace isard::engine
