#pragma once

#include <cstddef>

namespace isard::model {

inline constexpr std::size_t max_cells = 10'000;
inline constexpr std::size_t max_compartments = 100'000;
/// Flows, kinds of birth and changes made by events, once the strata are written out.
inline constexpr std::size_t max_transitions = 1'000'000;
inline constexpr std::size_t max_graph_nodes = 1'000'000;
/// Of a formula together with the lets that it uses.
inline constexpr std::size_t max_formula_depth = 1'000;
/// Parts of formulas and cells visited while the strata are written out. It bounds the time that reading takes.
inline constexpr std::size_t max_expansion_work = 200'000'000;
/// What one part of a formula adds to that, where a visit to a cell adds 1.
inline constexpr std::size_t work_per_node = 20;

}  // namespace isard::model
