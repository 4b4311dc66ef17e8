#pragma once

#include <functional>

#include "inference/fit.hpp"
#include "results/tables/json_columns.hpp"

namespace isard::results {

Table particle_table(const inference::Particles& particles, const std::vector<std::string>& parameters);
/// The same as CSV, piece by piece, since there may be millions of rows.
void write_particle_csv(const inference::Particles& particles, const std::vector<std::string>& parameters, int threads,
                        const std::function<void(std::string_view)>& sink);
/// It refers to the particles.
LongTable long_particle_table(const inference::Particles& particles, const std::vector<std::string>& parameters);

}  // namespace isard::results
