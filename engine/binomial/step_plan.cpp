#include "engine/binomial/step_plan.hpp"

#include <algorithm>
#include <map>
#include <span>
#include <utility>

#include "engine/run_errors.hpp"
#include "expr/transform.hpp"
#include "model/reachable.hpp"

namespace isard::engine::binomial {
namespace {

using expr::Graph;
using expr::NodeId;
using expr::Op;

/// A whole draw costs a lane about as much as three hits. Changing either of these changes what a seed gives.
constexpr double busy_from = 3;
constexpr std::size_t most_outcomes_drawn_whole = 5;

/// Rows of the program are known only once all its formulas are, so until then the plan holds numbers of roots.
class StepPlanner {
public:
    StepPlanner(model::FlatModel model, const Layout& layout, const std::vector<bool>& seasons, RowId first_row)
        : model_(std::move(model)),
          graph_(model_.graph),
          layout_(layout),
          step_(graph_.constant(model_.step)),
          next_row_(first_row) {
        plan_.seasons = seasons;
    }

    StepPlan plan(std::span<const NodeId> recorded) {
        apply_seasons({recorded.begin(), recorded.end()});
        for (const NodeId value : recorded) plan_.recorded.push_back(bare_root(in_season(value)));
        plan_.zero = bare_root(Graph::zero);
        for (model::Flow& flow : model_.flows) flow.rate = in_season(flow.rate);
        add_births();
        add_flows();
        add_pools();
        compile();
        return std::move(plan_);
    }

private:
    struct Exit {
        NodeId hazard;
        RowId to;
        RowId tally;
    };

    NodeId in_season(NodeId node) {
        return graph_.depends_on(node, expr::Input::Kind::season) ? seasonal_.at(node) : node;
    }

    /// To these formulas and all the model's at once, since they may share long sums.
    void apply_seasons(std::vector<NodeId> formulas) {
        model::for_each_formula(model_, [&](NodeId node) { formulas.push_back(node); });
        std::erase_if(formulas, [&](NodeId node) { return !graph_.depends_on(node, expr::Input::Kind::season); });
        const auto flag = [&](expr::Input input) -> std::optional<NodeId> {
            if (input.kind != expr::Input::Kind::season) return std::nullopt;
            return plan_.seasons[input.index] ? Graph::one : Graph::zero;
        };
        const std::vector<NodeId> images = expr::substitute(graph_, formulas, flag);
        for (std::size_t i = 0; i < formulas.size(); ++i) seasonal_[formulas[i]] = images[i];
    }

    RowId bare_root(NodeId node) {
        roots_.push_back(node);
        return static_cast<RowId>(roots_.size() - 1);
    }

    /// A count changes while the step still reads its rates, so a rate that is one needs a row of its own.
    RowId root(NodeId node) {
        return bare_root(graph_[node].op == Op::input ? graph_.make(Op::max, node, node) : node);
    }

    NodeId count_in(std::size_t compartment) { return graph_.input(expr::Input::Kind::compartment, compartment); }

    Checks::AddRoot root_adder() {
        return [this](NodeId node) { return root(node); };
    }

    void add_source(Transitions& transitions, RowId animals, const std::vector<Exit>& exits) {
        const auto first = static_cast<std::uint32_t>(transitions.outcomes.size());
        NodeId threshold = Graph::zero;
        std::map<std::pair<RowId, RowId>, std::vector<NodeId>> alike;
        for (const Exit& exit : exits) alike[{exit.to, exit.tally}].push_back(exit.hazard);
        for (const Exit& exit : exits) {
            const std::vector<NodeId> hazards = std::exchange(alike[{exit.to, exit.tally}], {});
            if (hazards.empty()) continue;
            for (const NodeId hazard : hazards) threshold = graph_.add(threshold, hazard);
            transitions.outcomes.push_back(
                {root(threshold), exit.to, exit.tally, static_cast<std::uint32_t>(transitions.outcomes.size())});
        }
        transitions.sources.push_back({animals, transitions.outcomes.back().threshold, first,
                                       static_cast<std::uint32_t>(transitions.outcomes.size()),
                                       animals == layout_.alive ? 0. : 1.});
    }

    void add_births() {
        for (std::size_t index = 0; index < model_.births.size(); ++index) {
            model::Birth& birth = model_.births[index];
            const NodeId rate = birth.rate = in_season(birth.rate);
            if (rate == Graph::zero) continue;
            for (NodeId& share : birth.fractions) share = in_season(share);
            plan_.checks.add_birth(model_, layout_, index, root_adder());
            const RowId counted = layout_.compartment(birth.mother);
            const NodeId hazard = graph_.multiply(rate, step_);
            std::vector<Exit> exits;
            NodeId lost = Graph::one;
            for (const model::Birth::Offspring& young : birth.offspring) {
                const NodeId share = in_season(young.share);
                if (share == Graph::zero) continue;
                exits.push_back(
                    {graph_.multiply(hazard, share), layout_.compartment(young.to), layout_.tally(birth.tally)});
                lost = graph_.subtract(lost, share);
            }
            if (lost != Graph::zero) exits.push_back({graph_.multiply(hazard, lost), layout_.unused, layout_.unused});
            const auto [gone, is_new] = gone_.try_emplace(birth.mother, next_row_);
            if (is_new) ++next_row_;
            plan_.mothers.push_back({counted, gone->second, next_row_++});
            add_source(plan_.births, plan_.mothers.back().left, exits);
        }
        plan_.births.whole_phase = Streams::Phase::births;
        plan_.births.hit_phase = Streams::Phase::birth_hits;
    }

    [[nodiscard]] bool joins_pools(const model::Flow& flow) const {
        return model_.compartments[flow.from ? *flow.from : *flow.to].is_pool;
    }

    void add_flows() {
        std::map<std::size_t, std::vector<Exit>> exits;
        std::vector<Exit> arrivals;
        for (std::size_t index = 0; index < model_.flows.size(); ++index) {
            const model::Flow& flow = model_.flows[index];
            if (flow.rate == Graph::zero) continue;
            plan_.checks.add_flow(model_, layout_, index, root_adder());
            if (joins_pools(flow)) continue;
            Exit exit{graph_.multiply(flow.rate, step_), flow.to ? layout_.compartment(*flow.to) : layout_.unused,
                      layout_.tally(flow.tally)};
            if (!flow.from) {
                arrivals.push_back(exit);
                continue;
            }
            if (!flow.per_head)
                exit.hazard = graph_.divide(exit.hazard, graph_.make(Op::max, count_in(*flow.from), Graph::one));
            if (!flow.to && gone_.contains(*flow.from)) exit.to = gone_.at(*flow.from);
            exits[*flow.from].push_back(exit);
        }
        for (const auto& [compartment, ways_out] : exits)
            add_source(plan_.flows, layout_.compartment(compartment), ways_out);
        for (const Exit& arrival : arrivals) add_source(plan_.flows, layout_.alive, {arrival});
    }

    /// A pool moves by the mean of what a compartment of animals would draw.
    void add_pools() {
        std::vector<std::pair<const model::Flow*, NodeId>> hazards;
        std::map<std::size_t, NodeId> all_hazards;
        for (const model::Flow& flow : model_.flows) {
            if (flow.rate == Graph::zero || !joins_pools(flow)) continue;
            NodeId hazard = graph_.multiply(flow.rate, step_);
            if (flow.from) {
                const NodeId held = count_in(*flow.from);
                hazard =
                    graph_.make(Op::select, held, flow.per_head ? hazard : graph_.divide(hazard, held), Graph::zero);
                hazard = graph_.make(Op::min, hazard, graph_.constant(max_rate));
                all_hazards[*flow.from] = graph_.add(all_hazards[*flow.from], hazard);
            }
            hazards.emplace_back(&flow, hazard);
        }
        std::map<std::size_t, NodeId> next;
        for (const auto& [pool, hazard] : all_hazards) {
            next[pool] = graph_.multiply(count_in(pool), graph_.make(Op::exp, graph_.make(Op::negate, hazard)));
        }
        const std::map<std::size_t, NodeId> staying = next;
        for (auto [flow, flux] : hazards) {
            if (flow->from) {
                const NodeId leaving = graph_.subtract(count_in(*flow->from), staying.at(*flow->from));
                flux = graph_.multiply(leaving, graph_.divide(flux, all_hazards.at(*flow->from)));
            }
            if (flow->tally) plan_.pool_flux.push_back({root(flux), layout_.tally(flow->tally)});
            if (!flow->to) continue;
            NodeId& target = next.try_emplace(*flow->to, count_in(*flow->to)).first->second;
            target = graph_.add(target, flux);
        }
        for (const auto& [pool, value] : next) plan_.pools.push_back({root(value), layout_.compartment(pool)});
    }

    void compile() {
        const Program& program = plan_.program = layout_.compile(graph_, roots_, next_row_);
        const auto resolve = [&](RowId& root) { root = program.result(root); };
        std::ranges::for_each(plan_.recorded, resolve);
        resolve(plan_.zero);
        for (auto* copies : {&plan_.pools, &plan_.pool_flux})
            std::ranges::for_each(*copies, resolve, &StepPlan::Copy::from);
        for (Transitions* transitions : {&plan_.flows, &plan_.births}) {
            std::ranges::for_each(transitions->outcomes, resolve, &Transitions::Outcome::threshold);
            std::ranges::for_each(transitions->sources, resolve, &Transitions::Source::hazard);
            transitions->unused = layout_.unused;
            transitions->busy_from = transitions->outcomes.size() > most_outcomes_drawn_whole ? busy_from : 0;
            transitions->are_tallies_whole = std::ranges::none_of(
                model_.flows, [&](const model::Flow& flow) { return flow.tally && joins_pools(flow); });
            transitions->find_targets();
        }
        plan_.checks.resolve(program);
        plan_.lags_read = expr::inputs_of(graph_, roots_, expr::Input::Kind::lag);
        plan_.end_row = program.end_row();
    }

    model::FlatModel model_;
    Graph& graph_;
    const Layout& layout_;
    NodeId step_;
    RowId next_row_;
    StepPlan plan_;
    std::vector<NodeId> roots_;
    std::map<NodeId, NodeId> seasonal_;
    std::map<std::size_t, RowId> gone_;
};

}  // namespace

StepPlan plan_step(const model::FlatModel& model, const Layout& layout, const std::vector<bool>& seasons,
                   std::span<const expr::NodeId> recorded, RowId first_row) {
    return StepPlanner(model, layout, seasons, first_row).plan(recorded);
}

}  // namespace isard::engine::binomial
