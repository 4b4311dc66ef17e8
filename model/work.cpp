#include "model/work.hpp"

#include <fmt/format.h>

namespace isard::model {

void Work::refuse(const Place& place) {
    throw InputError(
        place,
        fmt::format("the model is too large once its strata and sums are written out: its formulas may have "
                    "at most {} parts, and {} different ones",
                    max_formula_parts, max_graph_nodes),
        "use fewer levels, or fewer sums inside one another; for I[not herd] write I - I[herd]");
}

}  // namespace isard::model
