#pragma once

#include <optional>
#include <vector>

#include "model/definitions.hpp"

namespace isard::model {

/// One compartment, or the outside, to another.
struct Edge {
    std::optional<std::size_t> from;
    std::optional<std::size_t> to;
};

/// The compartments of a list of states, or of `*`, that also fit the selector `among`. Having none is an error.
std::vector<std::size_t> compartments_in(const Definitions& model, const written::Selection& selection, Work& work,
                                         const expr::Selector& among = {});

/// `levels`, changed by a target's brackets.
Levels moved_levels(const Definitions& model, Levels levels, const expr::Selector& target);

/// The compartment with these levels, of the target's state or else of the source's.
std::size_t target_compartment(const Definitions& model, std::size_t source, const written::Selection& target,
                               Levels levels);

/// A flow or a move, written out.
std::vector<Edge> edges_of(const Definitions& model, const written::Route& route, Work& work);

}  // namespace isard::model
