#include "engine/lanes/events.hpp"

#include <algorithm>
#include <limits>

#include "engine/lanes/actions.hpp"
#include "engine/lanes/instructions.hpp"
#include "engine/lanes/movements.hpp"

namespace isard::engine {
namespace {

double due_time(const Runs& runs, std::size_t event, std::size_t lane) {
    using Trigger = model::Event::Trigger;
    const CommonPlan& plan = *runs.plan;
    const Trigger trigger = plan.model.events[event].trigger;
    const double value = runs.rows[plan.layout.event_values + event][lane];
    const double fired = runs.rows[plan.layout.event_states + event][lane];
    const std::vector<double>& times = plan.events[event].times;
    if (trigger == Trigger::once && fired == 0) return plan.effective_time(value);
    if (trigger == Trigger::periodic) return plan.effective_time((fired + 1) * value);
    if (fired < static_cast<double>(times.size())) return times[static_cast<std::size_t>(fired)];
    return std::numeric_limits<double>::infinity();
}

LaneSet condition_holds(Runs& runs, std::size_t event) {
    const Program& condition = *runs.plan->events[event].condition;
    condition.run(runs.rows.data());
    return lanes_where(runs.rows[condition.result(0)]);
}

/// The lanes where the event fires now. It notes that it has.
LaneSet take_due(Runs& runs, std::size_t event, LaneSet among) {
    Row& state = runs.rows[runs.plan->layout.event_states + event];
    among &= runs.alive;
    if (runs.plan->events[event].condition) {
        const LaneSet holds = condition_holds(runs, event);
        const LaneSet changed = among & (holds ^ lanes_where(state));
        for_each_lane(changed, [&](std::size_t lane) { state[lane] = 1 - state[lane]; });
        return changed & holds;
    }
    LaneSet due = 0;
    for_each_lane(among, [&](std::size_t lane) {
        if (!is_due(due_time(runs, event, lane), runs.time_in(lane))) return;
        due |= lane_bit(lane);
        state[lane] += 1;
    });
    return due;
}

/// A condition that an event has made false can turn true again at once.
void rearm_conditions(Runs& runs, LaneSet fired) {
    const CommonPlan& plan = *runs.plan;
    for (std::size_t event = 0; event < plan.events.size(); ++event) {
        if (!plan.events[event].condition) continue;
        Row& state = runs.rows[plan.layout.event_states + event];
        for_each_lane(fired & ~condition_holds(runs, event), [&](std::size_t lane) { state[lane] = 0; });
    }
}

}  // namespace

bool reads_lag(const expr::Graph& graph, const model::Event& event) {
    const auto is_lagged = [&](expr::NodeId node) { return graph.depends_on(node, expr::Input::Kind::lag); };
    const auto has_lagged_change = [&](const model::Action::Change& change) {
        return is_lagged(change.amount) || std::ranges::any_of(change.arguments, is_lagged);
    };
    return is_lagged(event.value) || std::ranges::any_of(event.actions, [&](const model::Action& action) {
               return is_lagged(action.count) || std::ranges::any_of(action.changes, has_lagged_change);
           });
}

double next_timed_event(const Runs& runs, LaneSet among) {
    double next = std::numeric_limits<double>::infinity();
    for (std::size_t event = 0; event < runs.plan->events.size(); ++event) {
        for_each_lane(among & runs.alive,
                      [&](std::size_t lane) { next = std::min(next, due_time(runs, event, lane)); });
    }
    return next;
}

LaneSet changed_conditions(Runs& runs, LaneSet among) {
    LaneSet changed = 0;
    for (std::size_t event = 0; event < runs.plan->events.size(); ++event) {
        if (!runs.plan->events[event].condition) continue;
        changed |= condition_holds(runs, event) ^ lanes_where(runs.rows[runs.plan->layout.event_states + event]);
    }
    return changed & among;
}

LaneSet fire_event(Runs& runs, std::size_t event, LaneSet among, const std::function<void()>& load_lags) {
    const CommonPlan& plan = *runs.plan;
    const CommonPlan::EventPlan& compiled = plan.events[event];
    LaneSet fired = 0;
    for (std::uint32_t firing = 0; firing == 0 || !compiled.condition; ++firing) {
        const LaneSet due = take_due(runs, event, among);
        if (due == 0) break;
        fired |= due;
        std::uint32_t site = compiled.first_site + firing * plan.event_sites;
        if (plan.model.events[event].movements) {
            apply_movements(runs, event, due, site);
            load_lags();
        }
        for (std::size_t i = 0; i < compiled.actions.size(); ++i) {
            const model::Action& action = plan.model.events[event].actions[i];
            apply_action(runs, action, compiled.actions[i], due, site);
            site += static_cast<std::uint32_t>(action.changes.size());
            load_lags();
        }
        rearm_conditions(runs, due);
    }
    return fired;
}

LaneSet fire_events(Runs& runs, LaneSet among, bool any_timed, const std::function<void()>& load_lags) {
    LaneSet fired = 0;
    for (std::size_t event = 0; event < runs.plan->events.size(); ++event) {
        if (any_timed || runs.plan->events[event].condition) fired |= fire_event(runs, event, among, load_lags);
    }
    if (fired != 0) runs.fail_if_too_many(fired);
    return fired;
}

}  // namespace isard::engine
