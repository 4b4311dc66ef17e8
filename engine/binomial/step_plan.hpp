#pragma once

#include <vector>

#include "engine/binomial/transitions.hpp"
#include "engine/lanes/checks.hpp"

namespace isard::engine::binomial {

/// What a step draws.
struct StepDraws {
    Transitions flows;
    std::vector<Mothers> mothers;  ///< for each source of births
    Transitions births;
};

/// One step, compiled for one combination of seasons, with whatever those switch off left out.
struct StepPlan : StepDraws {
    struct Copy {
        RowId from;
        RowId to;
    };

    std::vector<bool> seasons;
    Program program;
    RowId zero = 0;  ///< the program's constant 0
    std::vector<std::size_t> lags_read;
    std::vector<RowId> recorded;  ///< the value of each lagged formula
    Checks checks;
    std::vector<Copy> pools;      ///< each pool's next value
    std::vector<Copy> pool_flux;  ///< to be added to a tally
    RowId end_row = 0;
};

/// `recorded` are the lagged formulas. The plan's own rows start at `first_row`.
StepPlan plan_step(const model::FlatModel& model, const Layout& layout, const std::vector<bool>& seasons,
                   std::span<const expr::NodeId> recorded, RowId first_row);

}  // namespace isard::engine::binomial
