#include "engine/exact/subpopulations/plan.hpp"

#include <algorithm>
#include <boost/pending/disjoint_sets.hpp>
#include <map>
#include <set>
#include <utility>

#include "engine/run_errors.hpp"
#include "expr/transform.hpp"

namespace isard::engine::subpopulations {

using expr::Graph;
using expr::Input;
using expr::NodeId;
using expr::Op;

namespace {

NodeId is_outside(Graph& graph, NodeId value, double low, double high) {
    const NodeId is_inside = graph.make(Op::logical_and, graph.make(Op::less_equal, graph.constant(low), value),
                                        graph.make(Op::less_equal, value, graph.constant(high)));
    return graph.make(Op::logical_not, is_inside);
}

/// Sorts the nodes of the rates into those that one subpopulation computes at each jump, and those that all share.
struct RateNodes {
    explicit RateNodes(const Graph& formulas) : graph(formulas), is_seen(formulas.size()) {}

    /// Returns the operations on counts that those roots need, operands first.
    std::vector<NodeId> add(std::vector<NodeId> pending) {
        std::vector<NodeId> operations;
        while (!pending.empty()) {
            const NodeId id = pending.back();
            pending.pop_back();
            if (is_seen[expr::index_of(id)]) continue;
            is_seen[expr::index_of(id)] = true;
            if (graph[id].op == Op::input || !reads_counts(graph, id)) {
                shared.push_back(id);
                continue;
            }
            operations.push_back(id);
            std::ranges::copy(graph[id].used_operands(), std::back_inserter(pending));
        }
        std::ranges::sort(operations);
        return operations;
    }

    const Graph& graph;
    std::vector<bool> is_seen;
    std::vector<NodeId> shared;  ///< with the bare inputs, which keep their own rows
};

}  // namespace

Plan::Plan(const model::FlatModel& flat, std::vector<OutputPoint> wanted)
    : TimePlan(Kind::exact, flat, std::move(wanted)),
      jumps_made(take_rows(1)),
      events_fired(take_rows(1)),
      next_event(take_rows(1)),
      next_switch(take_rows(1)),
      next_record(take_rows(1)) {
    for (const OutputPoint& point : output_points) {
        if (output_times.empty() || point.time != output_times.back()) output_times.push_back(point.time);
    }
    std::vector<NodeId> reported(model.outputs.size());
    std::ranges::transform(model.outputs, reported.begin(), &model::Output::value);
    output_records = plan_lag_records(reported, std::nullopt);
    state_end = first_free_row_;

    const Partition partition(model);
    for (std::size_t i = 0; i < partition.sizes.size(); ++i)
        subpopulations.push_back({stream_key(i, Purpose::process), take_rows(1), take_rows(1), take_rows(1)});
    plan_rates(partition);
    plan_movement_groups(partition);
    plan_herds(partition);
    plan_periods();
    outputs = compile_persistent(reported);
    const std::vector<NodeId> times = continuous::TimeUses(model.graph, rate_formulas(model)).switches;
    switches = compile_persistent(times);
    switch_count = times.size();
    finish();
}

RowId Plan::take_rows(std::size_t count) {
    return std::exchange(first_free_row_, first_free_row_ + static_cast<RowId>(count));
}

std::vector<Plan::Formulas> Plan::formulas_of(const Partition& partition) {
    Graph& graph = model.graph;
    std::vector<Formulas> all(partition.sizes.size());
    for (const model::Transfer& transfer : model::transfers_of(model)) {
        Formulas& formulas = all[partition.of_compartment[transfer.source ? *transfer.source : transfer.to.value()]];
        const NodeId count = count_for(transfer);
        formulas.transfers.push_back(transfer);
        formulas.counts.push_back(count);
        formulas.roots.insert(formulas.roots.end(), {transfer.rate, count});
    }
    for (std::size_t i = 0; i < model.flows.size(); ++i)
        all[partition.of_compartment[compartment_of(model.flows[i])]].flows.push_back(i);
    for (std::size_t i = 0; i < model.births.size(); ++i) {
        const model::Birth& birth = model.births[i];
        Formulas& formulas = all[partition.of_compartment[birth.mother]];
        formulas.births.push_back(i);
        NodeId is_bad = is_outside(graph, birth.rate, 0, max_rate);
        for (const NodeId share : birth.fractions)
            is_bad = graph.add(is_bad, is_outside(graph, share, -share_tolerance, 1 + share_tolerance));
        formulas.bad_birth = graph.add(formulas.bad_birth, is_bad);
        formulas.roots.insert(formulas.roots.end(), birth.fractions.begin(), birth.fractions.end());
        formulas.roots.push_back(birth.rate);
    }
    for (Formulas& formulas : all) formulas.roots.push_back(formulas.bad_birth);
    return all;
}

void Plan::plan_rates(const Partition& partition) {
    const std::vector<Formulas> all = formulas_of(partition);
    const Graph& graph = model.graph;
    RateNodes nodes(graph);
    std::vector<std::vector<NodeId>> operations;
    std::size_t most_operations = 0;
    std::size_t most_channels = 0;
    for (const Formulas& formulas : all) {
        most_operations = std::max(most_operations, operations.emplace_back(nodes.add(formulas.roots)).size());
        most_channels = std::max(most_channels, formulas.transfers.size());
    }
    shared_rates = compile_persistent(nodes.shared);
    totals = take_rows(most_channels);
    const RowId first_result = take_rows(most_operations);

    std::vector<RowId> row_of(graph.size());
    for (std::size_t i = 0; i < nodes.shared.size(); ++i)
        row_of[expr::index_of(nodes.shared[i])] = shared_rates->result(i);
    for (std::size_t i = 0; i < all.size(); ++i) {
        RowId result = first_result;
        std::uint32_t first_operand = 0;
        for (const NodeId id : operations[i]) {
            const auto count = static_cast<std::uint32_t>(graph[id].used_operands().size());
            for (const NodeId operand : graph[id].used_operands()) operands.add(row_of[expr::index_of(operand)]);
            instructions.add({graph[id].op, result, first_operand, count});
            row_of[expr::index_of(id)] = result++;
            first_operand += count;
        }
        instructions.end_list();
        operands.end_list();
        const NodeId bad_birth = all[i].bad_birth;
        subpopulations[i].bad_birth = bad_birth == Graph::zero ? layout.unused : row_of[expr::index_of(bad_birth)];
        plan_subpopulation(subpopulations[i], all[i], row_of);
    }
}

void Plan::plan_subpopulation(const Subpopulation& own, const Formulas& formulas, std::span<const RowId> row_of) {
    const auto row = [&](NodeId id) { return row_of[expr::index_of(id)]; };
    const auto compartment = [&](std::optional<std::size_t> index, RowId otherwise) {
        return index ? layout.compartment(*index) : otherwise;
    };
    std::set<RowId> changed = {own.since, own.clock, own.draws};
    for (std::size_t i = 0; i < formulas.transfers.size(); ++i) {
        const model::Transfer& transfer = formulas.transfers[i];
        const Channel channel{row(transfer.rate), row(formulas.counts[i]), compartment(transfer.from, layout.unused),
                              compartment(transfer.to, layout.unused), layout.tally(transfer.tally)};
        channels.add(channel);
        changed.insert({channel.from, channel.to, channel.tally});
    }
    changed.erase(layout.unused);
    for (const RowId id : changed) changed_rows.add(id);
    for (const std::size_t index : formulas.flows) {
        const model::Flow& flow = model.flows[index];
        checks.add({Check::Kind::flow_rate, index, row(flow.rate), compartment(flow.from, layout.alive), layout.alive});
    }
    for (const std::size_t index : formulas.births) {
        const model::Birth& birth = model.births[index];
        const RowId mothers = layout.compartment(birth.mother);
        checks.add({Check::Kind::birth_rate, index, row(birth.rate), mothers, layout.alive});
        for (const NodeId share : birth.fractions)
            checks.add({Check::Kind::birth_share, index, row(share), mothers, row(birth.rate)});
    }
    channels.end_list();
    changed_rows.end_list();
    checks.end_list();
}

void Plan::plan_movement_groups(const Partition& partition) {
    std::size_t largest = 0;
    for (const model::Event& event : model.events) {
        MovementGroups& groups = movement_groups.emplace_back();
        if (!event.movements) continue;
        for (const std::vector<std::size_t>& group : event.movements->groups) {
            std::set<std::size_t> touched;
            for (const std::size_t compartment : group) {
                groups.rows.add(layout.compartment(compartment));
                touched.insert(partition.of_compartment[compartment]);
            }
            touched.erase(Partition::none);
            for (const std::size_t index : touched) groups.subpopulations.add(static_cast<std::uint32_t>(index));
            groups.rows.end_list();
            groups.subpopulations.end_list();
            largest = std::max(largest, group.size());
        }
    }
    held = take_rows(largest);
}

void Plan::plan_herds(const Partition& partition) {
    const std::size_t compartments = model.compartments.size();
    std::vector<std::optional<std::uint32_t>> numbers(compartments + subpopulations.size());
    boost::disjoint_sets_with_storage<> herds(numbers.size());
    for (std::size_t i = 0; i < compartments; ++i) {
        if (partition.of_compartment[i] != Partition::none)
            herds.union_set(i, compartments + partition.of_compartment[i]);
    }
    for (const model::Event& event : model.events) {
        if (!event.movements) continue;
        for (const std::vector<std::size_t>& group : event.movements->groups) {
            for (const std::size_t compartment : group) herds.union_set(group.front(), compartment);
        }
    }
    for (std::size_t i = 0; i < model.events.size(); ++i) {
        const std::optional<model::Movements>& movements = model.events[i].movements;
        if (!movements) continue;
        for (const std::vector<std::size_t>& group : movements->groups) {
            std::optional<std::uint32_t>& number = numbers[herds.find_set(group.at(0))];
            if (!number) number = static_cast<std::uint32_t>(herd_count++);
            movement_groups[i].herds.push_back(*number);
        }
    }
}

std::vector<std::size_t> Plan::plan_lag_records(std::span<const NodeId> formulas, std::optional<std::size_t> reader) {
    std::vector<std::size_t> records;
    for (const std::size_t lag : expr::inputs_of(model.graph, formulas, Input::Kind::lag)) {
        const std::size_t record = records.emplace_back(lag_records.size());
        lag_records.push_back({lag, reader, take_rows(1), take_rows(output_times.size())});
        std::vector<std::size_t> inner = plan_lag_records({&model.lags[lag].value, 1}, record);
        lag_records[record].inner = std::move(inner);
    }
    return records;
}

void Plan::plan_periods() {
    std::map<double, bool> starts = {{0, true}};
    const auto add = [&](std::span<const double> times, bool is_read) {
        for (const double time : times) {
            if (time > 0 && is_due(time, end_time())) starts[time] |= is_read;
        }
    };
    for (const model::Season& season : model.seasons) add(season.boundaries(model.timeline, end_time()), false);
    for (const model::Series& series : model.series) add(series.times, false);
    const std::vector<NodeId> formulas = rate_formulas(model);
    for (const std::size_t i : expr::inputs_of(model.graph, formulas, Input::Kind::season))
        add(model.seasons[i].boundaries(model.timeline, end_time()), true);
    for (const std::size_t i : expr::inputs_of(model.graph, formulas, Input::Kind::series))
        add(model.series[i].times, true);
    periods.assign(starts.begin(), starts.end());
}

}  // namespace isard::engine::subpopulations
