#include "engine/continuous/staged_program.hpp"

#include <algorithm>
#include <map>

namespace isard::engine::continuous {
namespace {

constexpr Changes by_anything = ~Changes{0};

Changes changes_of_input(const CommonPlan& plan, expr::Input input) {
    using Given = expr::Input::Kind;
    switch (input.kind) {
        case Given::parameter: return by_new_runs;
        case Given::variable:
        case Given::season:
        case Given::series: return by_new_runs | by_stops;
        case Given::lag: return by_new_runs | by_stops | by_lags_of(plan.history_of[input.index]);
        case Given::time:
        case Given::compartment:
        case Given::tally: break;
    }
    return by_anything;
}

/// Each stage has a graph of its own, in which an input's index is its row.
expr::NodeId input_in_row(expr::Graph& graph, RowId row) { return graph.input(expr::Input::Kind::variable, row); }
RowId row_of_index(expr::Input input) { return static_cast<RowId>(input.index); }

struct StagedNode {
    Changes after = 0;
    bool is_needed = false;
    bool is_read_later = false;  ///< by a later stage, or as a root
    std::optional<RowId> row;
    expr::NodeId copy{};
};

}  // namespace

StagedProgram::StagedProgram(const CommonPlan& plan, std::span<const expr::NodeId> roots,
                             std::span<const std::pair<expr::NodeId, RowId>> given, RowId first_free_row)
    : end_row(first_free_row) {
    const expr::Graph& graph = plan.model.graph;
    std::vector<StagedNode> all(graph.size());
    const auto at = [&](expr::NodeId id) -> StagedNode& { return all[expr::index_of(id)]; };
    for (const auto& [id, row] : given) at(id) = {.after = by_anything, .row = row};
    for (const expr::NodeId root : roots) at(root).is_needed = at(root).is_read_later = true;
    const std::vector<expr::NodeId> nodes = graph.reachable(roots);
    for (auto id = nodes.rbegin(); id != nodes.rend(); ++id) {
        if (!at(*id).is_needed || at(*id).row) continue;
        for (const expr::NodeId operand : graph[*id].used_operands()) at(operand).is_needed = true;
    }
    // A subset is the smaller number, so this is an order in which the stages can run.
    std::map<Changes, std::vector<expr::NodeId>> members = {{by_new_runs, {}}};
    for (const expr::NodeId id : nodes) {
        StagedNode& staged = at(id);
        const expr::Node& node = graph[id];
        if (!staged.is_needed) continue;
        if (node.op == expr::Op::input) {
            staged.after = changes_of_input(plan, node.input);
            staged.row = plan.layout.row_of(node.input);
        }
        staged.after |= by_new_runs;
        for (const expr::NodeId operand : node.used_operands()) staged.after |= at(operand).after;
        std::vector<expr::NodeId>& computed = members[staged.after];
        if (staged.row) continue;
        computed.push_back(id);
        for (const expr::NodeId operand : node.used_operands())
            at(operand).is_read_later |= at(operand).after != staged.after;
    }
    for (const auto& [after, computed] : members) {
        expr::Graph own;
        std::vector<expr::NodeId> kept;
        for (const expr::NodeId id : computed) {
            const expr::Node& node = graph[id];
            std::array<expr::NodeId, 3> operands{};
            std::ranges::transform(node.used_operands(), operands.begin(), [&](expr::NodeId operand) {
                return at(operand).row ? input_in_row(own, at(operand).row.value()) : at(operand).copy;
            });
            at(id).copy = node.op == expr::Op::constant ? own.constant(node.value)
                                                        : own.make(node.op, operands[0], operands[1], operands[2]);
            if (at(id).is_read_later) kept.push_back(at(id).copy);
        }
        stages.push_back({after, Program(own, kept, row_of_index, end_row)});
        end_row = stages.back().program.end_row();
        std::size_t next = 0;
        for (const expr::NodeId id : computed) {
            if (at(id).is_read_later) at(id).row = stages.back().program.result(next++);
        }
    }
    for (const expr::NodeId root : roots) {
        results.push_back(at(root).row.value());
        const auto stage = std::ranges::lower_bound(stages, at(root).after, {}, &Stage::after);
        stage_of.push_back(static_cast<std::size_t>(stage - stages.begin()));
    }
}

Program program_of_rows(std::span<const RowId> rows) {
    expr::Graph graph;
    std::vector<expr::NodeId> inputs(rows.size());
    std::ranges::transform(rows, inputs.begin(), [&](RowId row) { return input_in_row(graph, row); });
    return {graph, inputs, row_of_index, 0};
}

}  // namespace isard::engine::continuous
