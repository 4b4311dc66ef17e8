#pragma once

#include <mutex>
#include <optional>
#include <vector>

#include "engine/continuous/jump_plan.hpp"
#include "engine/continuous/scalar_equations.hpp"
#include "engine/continuous/time_plan.hpp"
#include "engine/lanes/checks.hpp"
#include "model/transfers.hpp"

namespace isard::engine::continuous {

/// What the runs of the exact or the ODE engine share. Counts change by jumps, and real amounts by a solver.
class Plan final : public TimePlan {
public:
    Plan(Kind engine, const model::FlatModel& flat, std::vector<OutputPoint> wanted);

    /// For the stiff solver. Few runs need them, so they are made when the first does.
    [[nodiscard]] const ScalarEquations& scalar_equations() const;

    /// The values of the seasons and then of the series, from one time until the next period's.
    struct Period {
        double start;
        std::vector<double> values;
        std::vector<bool> lags_followed;  ///< where there is no solver
    };

    struct Interval {
        double from;
        double until;
    };

    std::vector<Channel> channels;
    /// The hazard that must still pass before a run's next jump.
    RowId clock;
    /// Whether anything changes between jumps: always for ODEs, and otherwise with pools or smooth uses of t.
    bool needs_solver = false;
    std::vector<RowId> solved;  ///< where there are jumps, the last is the clock
    std::vector<RowId> slopes;  ///< of each of them
    std::optional<Program> tolerances;
    std::vector<RowId> absolute_tolerance;  ///< of each of them, which that program gives
    std::vector<double> floors;             ///< what each of them becomes if it falls below the smallest amount
    double longest_step;
    double most_solver_steps = 0;

    std::optional<Program> rates;  ///< gives the channels' rows, the slopes and the checked values
    Checks checks;
    std::optional<Program> outputs;
    std::optional<Program> recorded;  ///< the lagged formulas
    bool lags_nest = false;
    std::optional<JumpPlan> jumps;  ///< where there is no solver

    std::vector<Period> periods;
    /// For each lag, whether anything but a rate or a share of births reads it. Only where there is no solver.
    std::vector<bool> is_read_at_stops;
    std::vector<std::vector<Interval>> times_read;  ///< for each lag, in order; only where there is no solver
    std::optional<Program> switches;                ///< the fixed times that formulas compare t with
    std::size_t switch_count = 0;
    /// The comparisons in rates and conditions that may change within a solver's step, and then for each the
    /// difference of its two sides.
    std::optional<Program> thresholds;
    std::size_t threshold_count = 0;

private:
    RowId add_root(expr::NodeId node);
    void plan_channels(const std::vector<model::Transfer>& transfers, expr::NodeId& all_jumps);
    void plan_slopes(const std::vector<model::Transfer>& transfers);
    void plan_tolerances(const std::vector<model::Transfer>& transfers);
    void plan_jumps();
    void plan_periods();
    void plan_times_read();
    void plan_thresholds();
    std::vector<expr::NodeId> find_switches(const std::vector<model::Transfer>& transfers);

    std::vector<expr::NodeId> roots_;
    std::vector<expr::Input> solved_inputs_;
    std::vector<expr::NodeId> slope_formulas_;
    mutable std::once_flag has_scalar_equations_;
    mutable std::optional<ScalarEquations> scalar_equations_;
};

}  // namespace isard::engine::continuous
