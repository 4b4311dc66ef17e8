#pragma once

#include <cstddef>

namespace isard::model {

inline constexpr std::size_t max_cells = 100'000;
inline constexpr std::size_t max_compartments = 1'000'000;
/// Flows, kinds of birth and changes made by events, once the strata are written out.
inline constexpr std::size_t max_transitions = 4'000'000;
inline constexpr std::size_t max_graph_nodes = 5'000'000;
/// Of a formula together with the lets that it uses. The terms of a sum over levels lie side by side.
inline constexpr std::size_t max_formula_depth = 1'000;
/// Parts of formulas visited while the strata are written out. It bounds the time that reading takes.
inline constexpr std::size_t max_formula_parts = 50'000'000;

}  // namespace isard::model
