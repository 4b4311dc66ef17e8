// Adaptive integration, with the step size control and dense output of Hairer, Nørsett and Wanner 1993, "Solving
// Ordinary Differential Equations I". Conditions and jumps are located within a step by bisection on the dense output.
#pragma once

#include "engine/exact/jumps.hpp"
#include "engine/ode/stiff_runs.hpp"

namespace isard::engine::ode {

/// Takes runs from stop to stop by adaptive steps, each lane with its own. For the exact engine it also runs down the
/// clocks, so that jumps come at the right times while their rates change.
class Solver {
public:
    struct Saved {
        std::vector<double> slopes;
        double proposed = 0;
        double made = 0;
        double longest = 0;
        bool has_gone_negative = false;
        bool has_underflowed = false;
        bool is_warned = false;
        bool is_stiff = false;
        double steps_since_review = 0;
    };

    Solver(continuous::ContinuousRuns& continuous_runs, exact::Jumps& jumps);

    void start(LaneSet fresh);
    /// Tries one step in each run. Returns those that need ContinuousRuns::arrive(), which `arrived` have just had.
    LaneSet advance(LaneSet arrived);

    void save(std::size_t lane, Saved& saved) const;
    void restore(std::size_t lane, const Saved& saved);
    /// Call it once the restored runs' rows and clocks are final.
    void resume(LaneSet restored);

private:
    void compute_rates(LaneSet among);
    void restart(LaneSet arrived);
    LaneSet try_steps();

    // These are in solver_checks.cpp.
    void review(LaneSet among);
    void fail_if_hopeless(std::size_t lane);
    void warn(std::size_t lane, RowId amount, RunError::Kind kind);
    void check_underflow(std::size_t lane);
    void check_state(LaneSet among);
    [[nodiscard]] double largest_amount(std::size_t lane) const;
    [[nodiscard]] bool is_within_tolerance(const Check& check, std::size_t lane) const;
    void fail_stuck_runs(LaneSet triggered);

    /// Puts the state at those fractions of the steps in the rows, with its time and its lags.
    void interpolate_state(const Row& fractions, LaneSet among, bool with_lags = true);

    // These are in step_cuts.cpp.
    using FindPassed = std::function<LaneSet(const Row& fractions, LaneSet among)>;
    LaneSet cut_steps_at_first(LaneSet among, const FindPassed& find_passed);
    LaneSet cut_steps_at_windows(LaneSet among);
    LaneSet changed_thresholds(const Row& fractions, LaneSet among);
    LaneSet cut_steps_at_graze(std::size_t threshold, LaneSet among, Row low, Row high);

    void record_history(LaneSet accepted);
    void report_outputs(LaneSet accepted);
    void undo_steps(LaneSet pausing);

    continuous::ContinuousRuns& continuous_runs_;
    exact::Jumps& jumps_;
    const continuous::Plan& plan_;
    Runs& runs_;
    Stepper stepper_;
    StiffRuns stiff_runs_;
    Stepper::System system_;
    State slopes_;  ///< at the start of each lane's step, in a unit of time
    Steps steps_{};
    State slopes_before_;    ///< kept for a step that may be undone
    Row proposed_before_{};  ///< likewise
    Row longest_{};
    Row cut_fraction_{};  ///< the fraction of each step that counts
    Row cut_time_{};      ///< and its time
    std::vector<LaneSet> thresholds_at_start_;
    std::vector<RowId> amounts_;
    LaneSet moving_ = 0;
    LaneSet gone_negative_ = 0;
    LaneSet underflowed_ = 0;
    LaneSet warned_ = 0;
    Row steps_since_review_{};
};

}  // namespace isard::engine::ode
