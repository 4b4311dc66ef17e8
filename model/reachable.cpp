#include "model/reachable.hpp"

#include <algorithm>
#include <numeric>
#include <set>
#include <utility>

#include "expr/transform.hpp"

namespace isard::model {
namespace {

std::vector<NodeId> all_formulas(FlatModel& model) {
    std::vector<NodeId> roots;
    for_each_formula(model, [&](NodeId& node) { roots.push_back(node); });
    return roots;
}

using Links = std::vector<std::pair<std::uint32_t, std::uint32_t>>;

void link_movements(const Movements& movements, std::size_t outside, Links& links) {
    std::set<std::pair<std::optional<std::uint32_t>, std::uint32_t>> linked;
    for (const Movements::Row& row : *movements.rows) {
        if (!row.to) continue;
        const std::vector<std::size_t>& targets = movements.groups[*row.to];
        if (targets.size() > Movements::small_group && !linked.emplace(row.from, *row.to).second) continue;
        for (std::size_t i = 0; i < targets.size(); ++i)
            links.emplace_back(row.from ? movements.groups[*row.from][i] : outside, targets[i]);
    }
}

/// Which of the compartments the links lead to, from the one that follows them all.
std::vector<bool> follow_links(const Links& links, std::size_t outside) {
    // The targets are sorted by source, so that those of i run from starts[i] to starts[i + 1].
    std::vector<std::size_t> starts(outside + 3);
    for (const auto& link : links) ++starts[link.first + 2];
    std::partial_sum(starts.begin(), starts.end(), starts.begin());
    std::vector<std::uint32_t> targets(links.size());
    for (const auto& [from, to] : links) targets[starts[from + 1]++] = to;
    std::vector<bool> reached(outside);
    for (std::vector<std::size_t> pending = {outside}; !pending.empty();) {
        const std::size_t from = pending.back();
        pending.pop_back();
        for (std::size_t i = starts[from]; i < starts[from + 1]; ++i) {
            if (!reached[targets[i]]) pending.push_back(targets[i]);
            reached[targets[i]] = true;
        }
    }
    return reached;
}

std::vector<bool> reachable_compartments(const FlatModel& model) {
    const std::size_t outside = model.compartments.size();
    Links links;
    const auto link = [&](std::size_t from, std::optional<std::size_t> to, NodeId amount) {
        if (to && amount != expr::Graph::zero) links.emplace_back(from, *to);
    };
    for (std::size_t i = 0; i < outside; ++i) link(outside, i, model.compartments[i].initial);
    for (const Flow& flow : model.flows) link(flow.from.value_or(outside), flow.to, flow.rate);
    for (const Birth& birth : model.births) {
        for (const Birth::Offspring& young : birth.offspring) link(birth.mother, young.to, young.share);
    }
    for (const Event& event : model.events) {
        for (const Action& action : event.actions) {
            for (const Action::Change& change : action.changes) {
                link(action.creates() ? outside : std::min(change.subject, outside), action.target_of(change),
                     change.amount);
            }
        }
    }
    // Movements may be very many, so they are followed only if they could add anything.
    std::vector<bool> reached = follow_links(links, outside);
    if (std::find(reached.begin(), reached.end(), false) == reached.end()) return reached;
    for (const Event& event : model.events) {
        if (event.movements) link_movements(*event.movements, outside, links);
    }
    return follow_links(links, outside);
}

void mark_inputs(const FlatModel& model, std::span<const NodeId> roots, expr::Input::Kind kind,
                 std::vector<bool>& used) {
    for (const std::size_t index : expr::inputs_of(model.graph, roots, kind)) used[index] = true;
}

/// Numbers the used inputs of one kind afresh, and returns each one's new number.
std::vector<std::optional<std::size_t>> renumber(FlatModel& model, expr::Input::Kind kind,
                                                 const std::vector<bool>& used) {
    std::vector<std::optional<std::size_t>> numbers(used.size());
    for (std::size_t i = 0, next = 0; i < used.size(); ++i) {
        if (used[i]) numbers[i] = next++;
    }
    if (std::find(used.begin(), used.end(), false) == used.end()) return numbers;
    substitute_everywhere(model, [&](expr::Input input) {
        return input.kind == kind ? std::optional(model.graph.input(kind, numbers[input.index].value())) : std::nullopt;
    });
    return numbers;
}

void drop_unread_lags(FlatModel& model) {
    constexpr auto kind = expr::Input::Kind::lag;
    const std::vector<Lag> lags = std::exchange(model.lags, {});
    std::vector<bool> used = inputs_read(model, kind, lags.size());
    for (std::size_t i = lags.size(); i-- > 0;) {
        if (used[i] && model.graph.depends_on(lags[i].value, kind)) mark_inputs(model, {&lags[i].value, 1}, kind, used);
    }
    for (std::size_t i = 0; i < lags.size(); ++i) {
        if (used[i]) model.lags.push_back(lags[i]);
    }
    renumber(model, kind, used);
}

void drop_unread_variables(FlatModel& model) {
    std::vector<bool> used = inputs_read(model, expr::Input::Kind::variable, model.variables.size());
    for (Event& event : model.events) {
        std::erase_if(event.actions, [&](const Action& action) {
            return action.kind == Action::Kind::set_variable && !used[action.changes.front().subject];
        });
    }
    std::erase_if(model.events, [](const Event& event) {
        return event.actions.empty() && event.trigger == Event::Trigger::condition;
    });
}

void drop_unread_tallies(FlatModel& model) {
    std::vector<bool> used = inputs_read(model, expr::Input::Kind::tally, model.tally_count);
    const auto numbers = renumber(model, expr::Input::Kind::tally, used);
    model.tally_count = static_cast<std::size_t>(std::count(used.begin(), used.end(), true));
    for (Flow& flow : model.flows) flow.tally = flow.tally ? numbers[*flow.tally] : std::nullopt;
    for (Birth& birth : model.births) birth.tally = birth.tally ? numbers[*birth.tally] : std::nullopt;
}

}  // namespace

void for_each_formula(FlatModel& model, const std::function<void(NodeId&)>& visit) {
    for (Compartment& compartment : model.compartments) visit(compartment.initial);
    for (Variable& variable : model.variables) visit(variable.initial);
    for (Lag& lag : model.lags) {
        visit(lag.value);
        visit(lag.span);
    }
    for (Flow& flow : model.flows) visit(flow.rate);
    for (Birth& birth : model.births) {
        visit(birth.rate);
        for (Birth::Offspring& young : birth.offspring) visit(young.share);
        std::ranges::for_each(birth.fractions, visit);
    }
    for (Event& event : model.events) {
        visit(event.value);
        for (Action& action : event.actions) {
            visit(action.count);
            for (Action::Change& change : action.changes) {
                visit(change.amount);
                std::ranges::for_each(change.arguments, visit);
            }
        }
    }
    for (Output& output : model.outputs) visit(output.value);
}

std::vector<bool> inputs_read(FlatModel& model, expr::Input::Kind kind, std::size_t count) {
    std::vector<bool> used(count);
    if (count > 0) mark_inputs(model, all_formulas(model), kind, used);
    return used;
}

void substitute_everywhere(FlatModel& model, const std::function<std::optional<NodeId>(expr::Input)>& replacement) {
    const std::vector<NodeId> images = expr::substitute(model.graph, all_formulas(model), replacement);
    auto image = images.begin();
    for_each_formula(model, [&](NodeId& node) { node = *image++; });
}

FlatModel without_unreachable(FlatModel model) {
    const std::vector<bool> reached = reachable_compartments(model);
    const auto zero_if_empty = [&](expr::Input input) {
        const bool is_empty = input.kind == expr::Input::Kind::compartment && !reached[input.index];
        return is_empty ? std::optional(expr::Graph::zero) : std::nullopt;
    };
    if (std::find(reached.begin(), reached.end(), false) != reached.end()) substitute_everywhere(model, zero_if_empty);
    std::erase_if(model.flows, [&](const Flow& flow) {
        return flow.rate == expr::Graph::zero || (flow.from && !reached[*flow.from]);
    });
    std::erase_if(model.births,
                  [&](const Birth& birth) { return birth.rate == expr::Graph::zero || !reached[birth.mother]; });
    drop_unread_variables(model);
    drop_unread_lags(model);
    drop_unread_tallies(model);
    return model;
}

}  // namespace isard::model
