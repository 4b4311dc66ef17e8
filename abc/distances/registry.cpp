#include <algorithm>
#include <stdexcept>

#include "abc/distances/distance.hpp"

// One line for each distance: the function that gives its type. Errors and --help list them in this order.
// clang-format off
#define ISARD_DISTANCES(ENTRY) \
    ENTRY(chi_square_distance) \
    ENTRY(euclidean_distance) \
    ENTRY(learned_distance)
// clang-format on

namespace isard::abc {

#define ISARD_DECLARE(function) DistanceType function();
ISARD_DISTANCES(ISARD_DECLARE)
#undef ISARD_DECLARE

const std::vector<DistanceType>& distance_types() {
#define ISARD_CALL(function) function(),
    static const std::vector<DistanceType> types{ISARD_DISTANCES(ISARD_CALL)};
#undef ISARD_CALL
    return types;
}

const DistanceType* find_distance(std::string_view name) {
    const auto found = std::ranges::find(distance_types(), name, &DistanceType::name);
    return found == distance_types().end() ? nullptr : &*found;
}

const DistanceType& distance_named(std::string_view name) {
    if (const DistanceType* type = find_distance(name)) return *type;
    throw std::logic_error("there is no distance called " + std::string(name));
}

}  // namespace isard::abc
