#pragma once

#include <optional>
#include <vector>

#include "model/flat_model.hpp"

namespace isard::model {

/// A flow or one kind of birth, as it acts in continuous time.
struct Transfer {
    std::optional<std::size_t> source;  ///< whose animals it needs: where a flow starts, or the mothers
    std::optional<std::size_t> from;    ///< which it lowers; births lower nothing
    std::optional<std::size_t> to;
    std::optional<std::size_t> tally;
    NodeId rate{};
    bool per_head = true;

    /// Its amount in a unit of time.
    NodeId flux(expr::Graph& graph) const;
};

/// The flows, and then the births.
std::vector<Transfer> transfers_of(FlatModel& model);
std::vector<NodeId> fluxes_of(expr::Graph& graph, std::span<const Transfer> transfers);

/// How fast each compartment changes, and then each tally, when the transfers have these fluxes.
std::vector<NodeId> net_changes(FlatModel& model, std::span<const Transfer> transfers, std::span<const NodeId> fluxes);

}  // namespace isard::model
