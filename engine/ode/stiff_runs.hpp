// Each run switches between the two methods by itself, as in Petzold 1983, "Automatic selection of methods for solving
// stiff and nonstiff systems of ordinary differential equations".
#pragma once

#include <optional>

#include "engine/continuous/continuous_runs.hpp"
#include "engine/ode/rosenbrock.hpp"
#include "engine/ode/stepper.hpp"

namespace isard::engine::ode {

/// The stiff solver's matrices are dense, so it takes no larger models.
inline constexpr std::size_t most_stiff_quantities = 500;

/// Finds the runs that are stiff, and takes their steps by the Rosenbrock method, one run at a time.
class StiffRuns {
public:
    StiffRuns(continuous::ContinuousRuns& continuous_runs, bool reads_time);

    /// By the step that is proposed. The rows must hold the state.
    void choose_method(std::size_t lane, const Steps& steps, double longest, const State& slopes);
    /// Puts the lane's step into the stepper, in place of the explicit one. It changes the rows.
    void step(std::size_t lane, const Steps& steps, Stepper& stepper);

    LaneSet stiff = 0;

private:
    [[nodiscard]] std::vector<double> evaluate(const expr::Evaluator& formulas, std::size_t lane) const;
    void load_lags(std::size_t lane);
    void load_jacobian(std::size_t lane, const std::vector<double>& units, double length);
    [[nodiscard]] double fastest_rate(std::size_t lane);

    continuous::ContinuousRuns& continuous_runs_;
    const continuous::Plan& plan_;
    Runs& runs_;
    bool reads_time_;
    std::optional<Rosenbrock> rosenbrock_;
};

}  // namespace isard::engine::ode
