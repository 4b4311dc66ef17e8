#pragma once

#include <string>
#include <vector>

#include "inference/simulator.hpp"

namespace isard::results {

/// The observations of one quantity, in all its strata and units. ArviZ draws each variable in a panel of its own.
struct ObservedVariable {
    std::string name;
    std::string dimension;
    std::vector<std::size_t> observations;
    std::vector<std::string> labels;  ///< no two are the same, or ArviZ could not make columns of them
};

/// In order of first use. Their names and dimensions are valid in netCDF, and differ from each other and from `taken`.
/// Statistics without a time are of one quantity if their names differ only in a last number.
std::vector<ObservedVariable> observed_variables(const std::vector<inference::Observation>& observations,
                                                 const std::vector<std::string>& taken);

}  // namespace isard::results
