#include "engine/continuous/jump_plan.hpp"

#include <algorithm>
#include <map>
#include <set>
#include <utility>

#include "expr/transform.hpp"

namespace isard::engine::continuous {
namespace {

using expr::Graph;
using expr::Input;
using expr::NodeId;
using expr::Op;

/// A lag is out of date while a season switches it off. So that it can have no effect, not even as 0 times infinity,
/// this makes such products 0 outright.
void guard_products(Graph& graph, std::vector<NodeId>& roots) {
    const auto is_affected = [&](NodeId id) {
        return graph.depends_on(id, Input::Kind::season) && graph.depends_on(id, Input::Kind::lag);
    };
    if (std::ranges::none_of(roots, is_affected)) return;
    std::map<NodeId, NodeId> guarded;
    const auto image = [&](NodeId id) { return is_affected(id) ? guarded.at(id) : id; };
    for (const NodeId id : graph.reachable(roots)) {
        if (!is_affected(id)) continue;
        const expr::Node node = graph[id];
        const auto [a, b, c] = node.operands;
        NodeId value = graph.make(node.op, image(a), image(b), image(c));
        for (const auto& [factor, other] : {std::pair(a, b), std::pair(b, a)}) {
            if (node.op == Op::multiply && graph.depends_on(factor, Input::Kind::season) &&
                graph.depends_on(other, Input::Kind::lag))
                value = graph.make(Op::select, image(factor), value, Graph::zero);
        }
        guarded[id] = value;
    }
    std::ranges::transform(roots, roots.begin(), image);
}

/// Where each source's channels begin, and then their end.
std::vector<std::size_t> split_into_sources(const Graph& graph, std::span<const ChannelFormula> channels,
                                            std::size_t most_outcomes) {
    const auto varies = [&](NodeId id) {
        return graph.depends_on(id, Input::Kind::compartment) || graph.depends_on(id, Input::Kind::tally);
    };
    const auto rates_at = [&](std::size_t i) { return std::pair(channels[i - 1].rate, channels[i].rate); };
    std::map<std::pair<NodeId, NodeId>, std::size_t> uses;
    for (std::size_t i = 1; i < channels.size(); ++i) {
        if (channels[i].count == channels[i - 1].count) ++uses[rates_at(i)];
    }
    std::vector<std::size_t> starts;
    for (std::size_t i = 0; i < channels.size(); ++i) {
        // Adding two rates at each jump costs as much as one more source, unless other sources share the sum.
        const bool joins = i > 0 && channels[i].count == channels[i - 1].count && i - starts.back() < most_outcomes &&
                           (uses[rates_at(i)] > 1 || !(varies(channels[i - 1].rate) || varies(channels[i].rate)));
        if (!joins) starts.push_back(i);
    }
    starts.push_back(channels.size());
    return starts;
}

/// A pool that only events change needs no solver, but is no whole number.
bool is_count(const model::FlatModel& model, const expr::Node& node) {
    return node.op == Op::input && node.input.kind == Input::Kind::compartment &&
           !model.compartments[node.input.index].is_pool;
}

/// The compartments that a sum adds up, in order, with any repeats.
std::vector<std::size_t> terms_of(const Graph& graph, NodeId sum) {
    std::vector<std::size_t> terms;
    for (std::vector<NodeId> pending = {sum}; !pending.empty();) {
        const expr::Node& node = graph[pending.back()];
        pending.pop_back();
        if (node.op == Op::input) terms.push_back(node.input.index);
        pending.insert(pending.end(), node.used_operands().begin(), node.used_operands().end());
    }
    std::ranges::sort(terms);
    return terms;
}

/// The longest sums of different counts that the roots read.
std::vector<NodeId> long_sums(const model::FlatModel& model, std::span<const NodeId> roots) {
    constexpr std::size_t fewest_terms = 4;
    const Graph& graph = model.graph;
    std::vector<std::size_t> lengths(graph.size());  // 0 for what is no such sum
    const auto length_of = [&](NodeId id) { return lengths[expr::index_of(id)]; };
    std::vector<NodeId> sums;
    const auto consider = [&](NodeId id) {
        if (length_of(id) >= fewest_terms) sums.push_back(id);
    };
    for (const NodeId id : graph.reachable(roots)) {
        const expr::Node& node = graph[id];
        const std::size_t left = length_of(node.operands[0]);
        const std::size_t right = length_of(node.operands[1]);
        if (is_count(model, node)) {
            lengths[expr::index_of(id)] = 1;
        } else if (node.op == Op::add && left > 0 && right > 0 && left + right <= model.compartments.size()) {
            lengths[expr::index_of(id)] = left + right;
        } else {
            std::ranges::for_each(node.used_operands(), consider);
        }
    }
    std::ranges::for_each(roots, consider);
    std::ranges::sort(sums, std::greater{}, [&](NodeId id) { return std::pair(length_of(id), id); });
    sums.erase(std::unique(sums.begin(), sums.end()), sums.end());
    sums.resize(std::min(sums.size(), JumpPlan::sum_limit));
    std::erase_if(sums, [&](NodeId sum) {
        const std::vector<std::size_t> terms = terms_of(graph, sum);
        return std::ranges::adjacent_find(terms) != terms.end();
    });
    return sums;
}

/// Rows are known only once all formulas are, so until then the plan holds numbers of roots.
class JumpPlanner {
public:
    JumpPlanner(CommonPlan& common, JumpPlan& plan) : common_(common), graph_(common.model.graph), plan_(plan) {}

    void add_sources(std::span<const ChannelFormula> channels) {
        // Telling one more outcome apart costs about as much as this many sources.
        constexpr std::size_t outcome_cost = 6;
        std::vector<std::size_t> starts = split_into_sources(graph_, channels, 1);
        for (std::size_t most = 2; most <= JumpPlan::outcome_limit; ++most) {
            std::vector<std::size_t> fewer = split_into_sources(graph_, channels, most);
            if (fewer.size() + outcome_cost * most >= starts.size() + outcome_cost * plan_.most_outcomes) continue;
            starts = std::move(fewer);
            plan_.most_outcomes = most;
        }
        for (std::size_t i = 0; i + 1 < starts.size(); ++i)
            add_source(channels.subspan(starts[i], starts[i + 1] - starts[i]));
    }

    void add_checks() {
        const model::FlatModel& model = common_.model;
        std::map<NodeId, RowId> asked;
        const Checks::AddRoot adder = [&](NodeId node) { return asked[node] = root(node); };
        for (std::size_t i = 0; i < model.flows.size(); ++i) plan_.checks.add_flow(model, common_.layout, i, adder);
        for (std::size_t i = 0; i < model.births.size(); ++i) plan_.checks.add_birth(model, common_.layout, i, adder);
        const auto list = [&](NodeId node, std::set<RowId>& roots) {
            if (asked.contains(node) && node != Graph::one) roots.insert(asked.at(node));
        };
        for (const model::Flow& flow : model.flows) list(flow.rate, checked_rates_);
        for (const model::Birth& birth : model.births) {
            list(birth.rate, checked_rates_);
            for (const NodeId share : birth.fractions) list(share, checked_shares_);
        }
    }

    void compile(RowId first_free_row) {
        guard_products(graph_, roots_);
        for (std::size_t i = 0; i < common_.events.size(); ++i) {
            if (!common_.events[i].condition) continue;
            plan_.conditions.push_back(
                {root(common_.model.events[i].value), common_.layout.event_states + static_cast<RowId>(i)});
        }
        for (const NodeId value : common_.lagged) add_recorded(value);
        const std::vector<NodeId> sums = long_sums(common_.model, roots_);
        const Program& recount = plan_.recount.emplace(common_.layout.compile(graph_, sums, first_free_row));
        std::vector<std::pair<NodeId, RowId>> given;
        for (std::size_t i = 0; i < sums.size(); ++i) {
            given.emplace_back(sums[i], plan_.sums.emplace_back(recount.result(i)));
            note_changes_of_sum(i, terms_of(graph_, sums[i]));
        }
        resolve(plan_.formulas.emplace(common_, roots_, given, recount.end_row()));
    }

private:
    RowId root(NodeId node) {
        roots_.push_back(node);
        return static_cast<RowId>(roots_.size() - 1);
    }

    void add_recorded(NodeId value) {
        std::uint64_t tallies = 0;
        for (const std::size_t tally : expr::inputs_of(graph_, {&value, 1}, Input::Kind::tally))
            tallies |= tally_bit(common_.layout.tally(tally));
        const auto reads = [&](Input::Kind kind) { return graph_.depends_on(value, kind); };
        const bool reads_more = reads(Input::Kind::time) || reads(Input::Kind::compartment) || reads(Input::Kind::lag);
        plan_.recorded.push_back({root(value), !reads_more, tallies});
    }

    void add_source(std::span<const ChannelFormula> channels) {
        NodeId count = channels.front().count;
        std::vector<NodeId> rates;
        for (const ChannelFormula& channel : channels)
            rates.push_back(graph_.add(rates.empty() ? Graph::zero : rates.back(), channel.rate));
        // The source's own product can stand in for that of a rate such as `total 0.1 * N`.
        const expr::Node& product = graph_[rates.front()];
        if (count == Graph::one && rates.size() == 1 && product.op == Op::multiply &&
            !graph_.depends_on(rates.front(), Input::Kind::lag)) {
            count = product.operands[0];
            rates.front() = product.operands[1];
            if (graph_.is_fixed_in_a_run(count)) std::swap(count, rates.front());
        }
        JumpPlan::Source& source = plan_.sources.emplace_back(
            JumpPlan::Source{root(count), root(rates.back()), graph_[rates.back()].op == Op::constant, {}});
        source.thresholds.fill(source.rate);
        for (std::size_t i = 0; i + 1 < rates.size(); ++i) source.thresholds[i] = root(rates[i]);
        for (std::size_t i = 0; i < plan_.most_outcomes; ++i) {
            const ChannelFormula& channel = channels[std::min(i, channels.size() - 1)];
            plan_.outcomes.push_back(
                {channel.from, channel.to, channel.tally, channel.tally != common_.layout.unused, 0});
        }
    }

    void note_changes_of_sum(std::size_t sum, std::span<const std::size_t> terms) {
        std::vector<bool> is_term(common_.layout.end);
        for (const std::size_t term : terms) is_term[common_.layout.compartment(term)] = true;
        for (JumpPlan::Outcome& outcome : plan_.outcomes) {
            if (is_term[outcome.from] == is_term[outcome.to]) continue;
            outcome.sum_changes |= std::uint64_t{is_term[outcome.to] ? 1U : 3U} << (62 - 2 * sum);
        }
    }

    void resolve(const StagedProgram& formulas) {
        const auto to_row = [&](RowId& number) { number = formulas.results[number]; };
        std::ranges::for_each(plan_.sources, to_row, &JumpPlan::Source::count);
        std::ranges::for_each(plan_.sources, to_row, &JumpPlan::Source::rate);
        for (JumpPlan::Source& source : plan_.sources) std::ranges::for_each(source.thresholds, to_row);
        std::ranges::for_each(plan_.conditions, to_row, &JumpPlan::Condition::value);
        std::ranges::for_each(plan_.recorded, to_row, &JumpPlan::Recorded::value);
        plan_.checks.resolve(program_of_rows(formulas.results));
        plan_.checked.resize(formulas.stages.size());
        for (const RowId rate : checked_rates_)
            plan_.checked[formulas.stage_of[rate]].rates.push_back(formulas.results[rate]);
        for (const RowId share : checked_shares_)
            plan_.checked[formulas.stage_of[share]].shares.push_back(formulas.results[share]);
    }

    CommonPlan& common_;
    Graph& graph_;
    JumpPlan& plan_;
    std::vector<NodeId> roots_;
    std::set<RowId> checked_rates_;
    std::set<RowId> checked_shares_;
};

}  // namespace

JumpPlan::JumpPlan(CommonPlan& plan, std::span<const ChannelFormula> channels, RowId first_free_row) {
    JumpPlanner planner(plan, *this);
    planner.add_sources(channels);
    planner.add_checks();
    planner.compile(first_free_row);
}

std::vector<bool> lags_followed(CommonPlan& plan, std::span<const double> seasons) {
    model::FlatModel& model = plan.model;
    const auto in_season = [&](std::span<const NodeId> formulas) {
        return expr::substitute(model.graph, formulas, [&](Input input) -> std::optional<NodeId> {
            if (input.kind != Input::Kind::season) return std::nullopt;
            return model.graph.constant(seasons[input.index]);
        });
    };
    std::vector<NodeId> read(model.births.size());
    std::ranges::transform(model.births, read.begin(), &model::Birth::rate);
    const std::vector<NodeId> birth_rates = in_season(read);
    for (std::size_t i = 0; i < birth_rates.size(); ++i) {
        if (birth_rates[i] == Graph::zero) continue;
        read.insert(read.end(), model.births[i].fractions.begin(), model.births[i].fractions.end());
        for (const model::Birth::Offspring& young : model.births[i].offspring) read.push_back(young.share);
    }
    for (const model::Flow& flow : model.flows) read.push_back(flow.rate);
    read = in_season(read);
    // The products in these have no guard, so their lags are followed in every season.
    read.insert(read.end(), plan.lagged.begin(), plan.lagged.end());
    for (const model::Event& event : model.events) read.push_back(event.value);
    std::vector<bool> followed(model.lags.size());
    for (const std::size_t lag : expr::inputs_of(model.graph, read, Input::Kind::lag)) followed[lag] = true;
    return followed;
}

}  // namespace isard::engine::continuous
