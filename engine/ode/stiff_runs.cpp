#include "engine/ode/stiff_runs.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "engine/continuous/tolerances.hpp"
#include "engine/run_errors.hpp"

namespace isard::engine::ode {

namespace {

/// Whether the quantities in `among` multiply by more than about e in the step. They only feed each other, so that is
/// so just if the identity less their Jacobian is no M-matrix, and has a pivot that is not positive.
bool multiplies_fast(const Rosenbrock& method, const std::vector<std::size_t>& among) {
    const std::size_t size = among.size();
    std::vector<double> matrix;
    for (const std::size_t row : among) {
        for (const std::size_t column : among) {
            const double entry = method.jacobian[row * method.start.size() + column];
            matrix.push_back(row == column ? 1 - entry : -std::max(entry, 0.0));
        }
    }
    for (std::size_t pivot = 0; pivot < size; ++pivot) {
        if (matrix[pivot * size + pivot] <= 0) return true;
        for (std::size_t row = pivot + 1; row < size; ++row) {
            const double factor = matrix[row * size + pivot] / matrix[pivot * size + pivot];
            for (std::size_t column = pivot + 1; column < size; ++column)
                matrix[row * size + column] -= factor * matrix[pivot * size + column];
        }
    }
    return false;
}

}  // namespace

StiffRuns::StiffRuns(continuous::ContinuousRuns& continuous_runs, bool reads_time)
    : continuous_runs_(continuous_runs),
      plan_(continuous_runs.plan),
      runs_(continuous_runs.runs),
      reads_time_(reads_time) {}

std::vector<double> StiffRuns::evaluate(const expr::Evaluator& formulas, std::size_t lane) const {
    return formulas([this, lane](expr::Input input) { return runs_.rows[plan_.layout.row_of(input)][lane]; });
}

void StiffRuns::load_lags(std::size_t lane) {
    if (!plan_.lagged.empty()) continuous_runs_.history.load_lags(runs_, lane_bit(lane));
}

/// Where animals only pass between compartments, no eigenvalue of the Jacobian is over twice this.
double StiffRuns::fastest_rate(std::size_t lane) {
    load_lags(lane);
    double fastest = 0;
    for (const double entry : evaluate(plan_.scalar_equations().diagonal, lane)) {
        if (std::isfinite(entry)) fastest = std::max(fastest, -entry);
    }
    return fastest;
}

void StiffRuns::choose_method(std::size_t lane, const Steps& steps, double longest, const State& slopes) {
    // In units of the fastest time scale. Explicit steps are stable up to 3.3, and those that follow it are far
    // shorter.
    constexpr double stable_length = 3;
    constexpr double too_long_to_follow = 0.5;
    if (plan_.solved.size() > most_stiff_quantities) return;
    // Explicit steps share vector instructions and solve no matrix, so this many cost what a stiff solution does.
    const double worth_switching =
        std::min(5000 * (1 + std::pow(static_cast<double>(plan_.solved.size()) / 30, 2)), max_solver_steps / 2);

    const double length = steps.proposed[lane];
    if (has_lane(stiff, lane)) return set_lane(stiff, lane, length * fastest_rate(lane) > stable_length);
    double undisturbed = continuous_runs_.next_stop[lane] - runs_.time_in(lane);
    if (!plan_.channels.empty()) undisturbed = std::min(undisturbed, 1 / std::abs(slopes.back()[lane]));
    if (length < longest && undisturbed + steps.made[lane] * length > worth_switching * length)
        set_lane(stiff, lane, length * fastest_rate(lane) > too_long_to_follow);
}

/// At the state in the rows, in those units of each quantity and of time.
void StiffRuns::load_jacobian(std::size_t lane, const std::vector<double>& units, double length) {
    const continuous::ScalarEquations& equations = plan_.scalar_equations();
    const std::vector<double> entries = evaluate(equations.jacobian, lane);
    for (std::size_t k = 0; k < entries.size(); ++k) {
        const auto [row, column] = equations.entries[k];
        // In an empty group I / N has no slope, but nobody is there to infect.
        rosenbrock_.value().jacobian[row * units.size() + column] =
            std::isfinite(entries[k]) ? entries[k] * units[column] / units[row] * length : 0;
    }
}

// Each quantity is solved in units of its own size. Otherwise the rounding error of a large one would leak into one
// that is tiny or 0, and could start an epidemic there.
void StiffRuns::step(std::size_t lane, const Steps& steps, Stepper& stepper) {
    using Vector = Rosenbrock::Vector;
    const std::size_t size = plan_.solved.size();
    if (!rosenbrock_) rosenbrock_.emplace(size);
    Rosenbrock& method = *rosenbrock_;
    const continuous::ScalarEquations& equations = plan_.scalar_equations();
    const double length = steps.length[lane];
    Vector units(size);
    for (std::size_t i = 0; i < size; ++i) {
        units[i] = std::max(
            {std::abs(stepper.start[i][lane]), std::abs(stepper.start_slopes[i][lane]), continuous::smallest_amount});
        // A power of 2 scales without rounding.
        units[i] = std::isfinite(units[i]) ? std::ldexp(1.0, std::ilogb(units[i])) : 1;
        method.start[i] = stepper.start[i][lane] / units[i];
    }
    const Rosenbrock::System system = [&](const Vector& state, double fraction, Vector& slopes) {
        for (std::size_t i = 0; i < size; ++i) runs_.rows[plan_.solved[i]][lane] = state[i] * units[i];
        if (reads_time_) times_within(steps, fraction, runs_.rows[plan_.layout.time]);
        load_lags(lane);
        slopes = evaluate(equations.slopes, lane);
        for (std::size_t i = 0; i < size; ++i) slopes[i] = slopes[i] / units[i] * length;
    };

    // A lag's history has no formula to differentiate, so the derivative by time is a difference.
    const double moment = std::clamp(1e-9 * steps.end[lane] / length, 1e-5, 1.0);
    Vector slopes;
    Vector later;
    if (reads_time_) system(method.start, moment, later);
    const double later_time = runs_.time_in(lane);
    system(method.start, 0, slopes);
    const double elapsed = (later_time - runs_.time_in(lane)) / length;
    for (std::size_t i = 0; i < later.size(); ++i)
        method.by_time[i] = elapsed > 0 ? (later[i] - slopes[i]) / elapsed : 0;
    load_jacobian(lane, units, length);
    method.step(system);

    // A fast quantity is right at the end of even a long step, but the cubic may miss it on the way. So the error
    // includes how far the cubic's slopes are from the system's, over how fast that is corrected.
    const Vector first = method.at(1.0 / 3);
    const Vector second = method.at(2.0 / 3);
    system(first, 1.0 / 3, slopes);
    system(second, 2.0 / 3, later);
    for (std::size_t i = 0; i < size; ++i) {
        const double first_rise = first[i] - method.start[i];
        const double second_rise = second[i] - method.start[i];
        const double rise = method.end[i] - method.start[i];
        const double defect = std::max(std::abs(3 * second_rise - 1.5 * first_rise - 0.5 * rise - slopes[i]),
                                       std::abs(1.5 * second_rise - 3 * first_rise + rise - later[i]));
        const double correction = 4 + std::abs(method.jacobian[i * size + i]);
        stepper.take_cubic(i, lane, method.end[i] * units[i], first_rise * units[i], second_rise * units[i]);
        stepper.error[i][lane] = std::max(std::abs(method.error[i]), defect / correction) * units[i];
    }

    // A long implicit step damps even what should grow, and below the tolerance no error would show that.
    std::vector<std::size_t> unseen;
    for (std::size_t i = 0; i < size; ++i) {
        const double amount = stepper.start[i][lane];
        if (amount > 0 && amount < 1e10 * continuous::least_tolerance) unseen.push_back(i);
    }
    if (unseen.empty()) return;
    system(method.end, 1, slopes);
    load_jacobian(lane, units, length);
    if (multiplies_fast(method, unseen)) stepper.error.front()[lane] = std::numeric_limits<double>::infinity();
}

}  // namespace isard::engine::ode
