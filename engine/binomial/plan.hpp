#pragma once

#include <cstdint>
#include <vector>

#include "engine/binomial/recording.hpp"
#include "engine/binomial/step_plan.hpp"
#include "engine/lanes/common_plan.hpp"

namespace isard::engine::binomial {

/// Steps of history, over all lagged formulas together. Each takes 8 bytes for each lane.
inline constexpr double max_lag_steps = 500'000;
/// How far past a step, in steps, rounding error may put a time that is meant to fall on it.
inline constexpr double step_tolerance = 1e-7;

class Plan final : public CommonPlan {
public:
    Plan(const model::FlatModel& flat, std::vector<OutputPoint> wanted);

    /// The step that a time falls on, or else the next, allowing for rounding error.
    [[nodiscard]] double step_at(double time) const;
    /// A span to the nearest step. Reaching back past the start is like reaching to it.
    [[nodiscard]] double lag_in_steps(double span) const;
    [[nodiscard]] double effective_time(double time) const override { return step_at(time) * model.step; }
    [[nodiscard]] std::optional<double> stored_span(double span) const override;

    /// The output points that fall on one step.
    struct OutputStep {
        std::uint32_t step;
        std::size_t first_point;
        std::size_t end_point;
        std::size_t program;
    };
    struct SeasonChange {
        std::uint32_t step;
        std::size_t plan;
    };

    std::uint32_t last_step = 0;
    bool do_conditions_read_lags = false;  ///< or their events' actions
    std::vector<OutputStep> output_steps;
    std::vector<Program> outputs;
    std::vector<SeasonChange> season_changes;  ///< the first is at step 0
    std::vector<StepPlan> steps;
    std::vector<Recording> recordings;

private:
    void check_lags() const;
    void plan_seasons();
    void plan_output_steps();
};

}  // namespace isard::engine::binomial
