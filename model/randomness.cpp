#include "model/randomness.hpp"

#include <algorithm>
#include <cmath>

namespace isard::model {
namespace {

bool is_of_animals(const FlatModel& model, const Flow& flow) {
    return !model.compartments[flow.from ? *flow.from : *flow.to].is_pool;
}

class CountFinder {
public:
    CountFinder(const FlatModel& model, const std::vector<bool>& is_whole_parameter)
        : model_(model),
          is_whole_parameter_(is_whole_parameter),
          counts_a_pool_(model.tally_count),
          is_seen_(model.graph.size()) {
        for (const Flow& flow : model.flows) {
            if (flow.tally && !is_of_animals(model, flow)) counts_a_pool_[*flow.tally] = true;
        }
    }

    /// A formula is a count if all that it is built from is. So each part is looked at once, even in a cycle, and the
    /// parts of a count need no second look for a later formula.
    bool is_count(NodeId formula) {
        std::vector<NodeId> seen;
        for (waiting_ = {formula}; !waiting_.empty();) {
            const NodeId id = waiting_.back();
            waiting_.pop_back();
            if (is_seen_[expr::index_of(id)]) continue;
            is_seen_[expr::index_of(seen.emplace_back(id))] = true;
            if (keeps_counts_whole(model_.graph[id])) continue;
            for (const NodeId part : seen) is_seen_[expr::index_of(part)] = false;
            return false;
        }
        return true;
    }

private:
    bool keeps_counts_whole(const expr::Node& node) {
        using enum expr::Op;
        constexpr std::array always{floor, logical_not, less, less_equal, equal, not_equal, logical_and, logical_or};
        constexpr std::array of_counts{negate, abs, add, subtract, multiply, min, max, select};
        if (node.op == constant) return node.value == std::floor(node.value);
        if (node.op == input) return is_whole_input(node.input);
        if (std::ranges::count(always, node.op) > 0) return true;
        std::ranges::copy(node.used_operands().subspan(node.op == select ? 1 : 0), std::back_inserter(waiting_));
        return std::ranges::count(of_counts, node.op) > 0;
    }

    bool is_whole_input(expr::Input input) {
        using Kind = expr::Input::Kind;
        switch (input.kind) {
            case Kind::parameter: return is_whole_parameter_[input.index];
            case Kind::compartment: return !model_.compartments[input.index].is_pool;
            case Kind::tally: return !counts_a_pool_[input.index];
            case Kind::lag: waiting_.push_back(model_.lags[input.index].value); return true;
            case Kind::variable: return add_values_of(input.index);
            case Kind::season: return true;
            case Kind::time:
            case Kind::series: break;
        }
        return false;
    }

    /// Returns false if it may be drawn from a continuous distribution.
    bool add_values_of(std::size_t variable) {
        waiting_.push_back(model_.variables[variable].initial);
        for (const Event& event : model_.events) {
            for (const Action& action : event.actions) {
                for (const Action::Change& change : action.changes) {
                    if (action.kind != Action::Kind::set_variable || change.subject != variable) continue;
                    if (action.family != nullptr && !action.family->is_integer) return false;
                    waiting_.push_back(change.amount);
                }
            }
        }
        return true;
    }

    const FlatModel& model_;
    const std::vector<bool>& is_whole_parameter_;
    std::vector<bool> counts_a_pool_;  ///< for each tally
    std::vector<bool> is_seen_;        ///< for each node
    std::vector<NodeId> waiting_;
};

}  // namespace

bool moves_animals(const FlatModel& model) {
    const auto draws = [&](const Action& action) {
        return (action.kind == Action::Kind::move_share || action.kind == Action::Kind::move_count) &&
               std::ranges::any_of(action.changes, [&](const Action::Change& change) {
                   return !model.compartments[change.subject].is_pool;
               });
    };
    return !model.births.empty() ||
           std::ranges::any_of(model.flows, [&](const Flow& flow) { return is_of_animals(model, flow); }) ||
           std::ranges::any_of(model.events, [&](const Event& event) {
               return event.movements || std::ranges::any_of(event.actions, draws);
           });
}

bool draws_values(const FlatModel& model) {
    return std::ranges::any_of(model.events, [](const Event& event) {
        return std::ranges::any_of(event.actions, [](const Action& action) { return action.family != nullptr; });
    });
}

std::vector<bool> are_counts(const FlatModel& model, std::span<const Output> outputs,
                             const std::vector<bool>& is_whole_parameter) {
    CountFinder finder(model, is_whole_parameter);
    std::vector<bool> found;
    for (const Output& output : outputs) found.push_back(finder.is_count(output.value));
    return found;
}

}  // namespace isard::model
