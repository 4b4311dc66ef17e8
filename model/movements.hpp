#pragma once

#include "model/definitions.hpp"

namespace isard::model {

/// Reads rows of a date or a time, `from`, `to` and `count`. A column with a stratum's name narrows who is moved.
Movements read_movements(const Definitions& model, const written::Movements& declared, InputFiles& files, Work& work);

/// The names in that column of the tables of movements, each with its first row.
std::map<std::string, Place> units_in_movements(const Definitions& model, const std::string& column, InputFiles& files);

}  // namespace isard::model
