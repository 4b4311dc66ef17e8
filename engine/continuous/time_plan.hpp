#pragma once

#include <span>
#include <vector>

#include "engine/lanes/common_plan.hpp"
#include "model/transfers.hpp"

namespace isard::engine::continuous {

/// What every plan in continuous time has in common.
class TimePlan : public CommonPlan {
public:
    [[nodiscard]] double effective_time(double time) const final { return time; }
    [[nodiscard]] std::optional<double> stored_span(double span) const final;

    /// One kind of jump, which happens at `rate` times `count`.
    struct Channel {
        RowId rate;
        RowId count;
        RowId from;
        RowId to;
        RowId tally;
    };

protected:
    using CommonPlan::CommonPlan;

    /// The `count` of the transfer's channel.
    expr::NodeId count_for(const model::Transfer& transfer);
};

/// How some formulas use t.
struct TimeUses {
    TimeUses(const expr::Graph& graph, std::span<const expr::NodeId> formulas);

    std::vector<expr::NodeId> switches;  ///< the fixed times that they compare it with
    bool is_smooth = false;              ///< they use it in another way too, and so change between stops
};

}  // namespace isard::engine::continuous
