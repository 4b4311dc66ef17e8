#pragma once

#include <optional>
#include <span>

#include "engine/engine.hpp"

namespace isard::analysis {

/// What in a model's rates and dates its step is too coarse for.
struct StepCauses {
    struct FastRate {
        std::string flow;  ///< the fastest of the flows that leave one compartment
        Place place;
        double per_step;  ///< the sum of their rates, times the step
    };
    struct Shifted {
        Place place;  ///< of an event or a lag; empty for an output
        double asked;
        double taken;
    };

    struct Window {
        double from;
        double to;
    };

    /// Beyond this, a stay in a compartment is over 5% too long.
    static constexpr double fast_per_step = 0.1;

    std::optional<FastRate> fast_rate;
    std::vector<std::string> series;  ///< that change within steps
    std::optional<Window> window;     ///< one of under two steps, in which a condition on t holds
    std::optional<Shifted> output;    ///< the time that waits for the next step
    std::optional<Shifted> event;
    std::optional<Shifted> lag;  ///< the span
};

/// The shortest stretch between two changes of the conditions on t, up to `end`, if it is under two steps long.
std::optional<StepCauses::Window> shortest_window(const model::FlatModel& model, std::span<const double> parameters,
                                                  double end);

/// The rates are those at the start, with these parameters. `time` is that of the output in question.
StepCauses step_causes(const model::FlatModel& model, std::span<const double> parameters, double time);

}  // namespace isard::analysis
