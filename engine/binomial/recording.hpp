#pragma once

#include <cstdint>
#include <vector>

namespace isard::engine::binomial {

class Plan;

/// From this step on, these of the lagged formulas are recorded.
struct Recording {
    std::uint32_t step;
    std::vector<std::size_t> formulas;  ///< in order
};

/// In order of step, from 0. A lag that only a seasonal rate reads needs only the steps that lie one span before that
/// season, and long histories are slow to write.
std::vector<Recording> plan_recordings(const Plan& plan);

}  // namespace isard::engine::binomial
