// Subpopulations: the parts of a model whose jumps do not affect each other, such as herds that only movements join.
#pragma once

#include <cstddef>
#include <optional>
#include <vector>

#include "model/flat_model.hpp"

namespace isard::engine::subpopulations {

/// Two flows or births are in one subpopulation if they read or change the same compartment, or the same tally that a
/// rate reads. Subpopulations are numbered in the order of their first flows and births.
struct Partition {
    explicit Partition(const model::FlatModel& model);

    static constexpr std::size_t none = ~std::size_t{0};
    std::vector<std::size_t> of_compartment;  ///< `none` if no flow or birth reads or changes it
    std::vector<std::size_t> sizes;           ///< the number of flows and kinds of birth in each
};

/// A compartment in the flow's subpopulation.
inline std::size_t compartment_of(const model::Flow& flow) { return flow.from ? *flow.from : flow.to.value(); }

/// Whether a jump can change the formula's value.
bool reads_counts(const expr::Graph& graph, expr::NodeId formula);

/// The formulas of the flows and the births.
std::vector<expr::NodeId> rate_formulas(const model::FlatModel& model);

/// Whether the exact engine runs each of this model's subpopulations on its own. It does not depend on the outputs.
bool runs_by_subpopulation(const model::FlatModel& model);

}  // namespace isard::engine::subpopulations
