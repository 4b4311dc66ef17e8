#pragma once

#include "abc/round.hpp"
#include "results/recipe.hpp"

namespace isard::results {

// For the journal and for messages between processes, which both stay among machines of one byte order.
std::string pack(const abc::Block& block);
std::string pack(const abc::Round& round);
std::string pack(const Recipe& recipe);

// Bytes that run out early are a std::runtime_error.
void unpack(std::string_view bytes, abc::Block& block);
void unpack(std::string_view bytes, abc::Round& round);
void unpack(std::string_view bytes, Recipe& recipe);

}  // namespace isard::results
