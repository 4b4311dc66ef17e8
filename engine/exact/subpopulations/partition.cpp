#include "engine/exact/subpopulations/partition.hpp"

#include <algorithm>
#include <boost/pending/disjoint_sets.hpp>
#include <numeric>

#include "engine/continuous/time_plan.hpp"
#include "engine/lanes/events.hpp"

namespace isard::engine::subpopulations {

using expr::Input;
using expr::NodeId;
using expr::Op;

namespace {

/// The model must be at least this many times as large as its largest subpopulation. A change to it changes the runs
/// of some models.
constexpr std::size_t fewest_subpopulations = 32;

/// Disjoint sets of compartments, tallies and the nodes of formulas.
class Links {
public:
    explicit Links(const model::FlatModel& model)
        : graph_(model.graph),
          first_tally_(model.compartments.size()),
          first_node_(first_tally_ + model.tally_count),
          sets_(size()),
          is_tally_read_(model.tally_count) {
        for (const NodeId id : graph_.reachable(rate_formulas(model))) {
            const expr::Node& node = graph_[id];
            const std::size_t element = first_node_ + expr::index_of(id);
            for (const NodeId operand : node.used_operands()) join_formula(element, operand);
            if (node.op != Op::input) continue;
            if (node.input.kind == Input::Kind::compartment) sets_.union_set(element, node.input.index);
            if (node.input.kind != Input::Kind::tally) continue;
            sets_.union_set(element, first_tally_ + node.input.index);
            is_tally_read_[node.input.index] = true;
        }
    }

    [[nodiscard]] std::size_t size() const { return first_node_ + graph_.size(); }
    std::size_t set_of(std::size_t compartment) { return sets_.find_set(compartment); }

    void join_compartment(std::size_t element, std::optional<std::size_t> compartment) {
        if (compartment) sets_.union_set(element, *compartment);
    }
    void join_formula(std::size_t element, NodeId formula) {
        if (reads_counts(graph_, formula)) sets_.union_set(element, first_node_ + expr::index_of(formula));
    }
    /// One that no rate reads only adds up, in any order.
    void join_tally(std::size_t element, std::optional<std::size_t> tally) {
        if (tally && is_tally_read_[*tally]) sets_.union_set(element, first_tally_ + *tally);
    }

private:
    const expr::Graph& graph_;
    std::size_t first_tally_;
    std::size_t first_node_;
    boost::disjoint_sets_with_storage<> sets_;
    std::vector<bool> is_tally_read_;
};

}  // namespace

Partition::Partition(const model::FlatModel& model) {
    Links links(model);
    for (const model::Flow& flow : model.flows) {
        links.join_compartment(compartment_of(flow), flow.to);
        links.join_formula(compartment_of(flow), flow.rate);
        links.join_tally(compartment_of(flow), flow.tally);
    }
    for (const model::Birth& birth : model.births) {
        links.join_formula(birth.mother, birth.rate);
        links.join_tally(birth.mother, birth.tally);
        for (const NodeId fraction : birth.fractions) links.join_formula(birth.mother, fraction);
        for (const model::Birth::Offspring& young : birth.offspring) {
            links.join_compartment(birth.mother, young.to);
            links.join_formula(birth.mother, young.share);
        }
    }

    std::vector<std::size_t> numbers(links.size(), none);
    const auto count_in = [&](std::size_t compartment, std::size_t added) {
        std::size_t& number = numbers[links.set_of(compartment)];
        if (number == none) {
            number = sizes.size();
            sizes.push_back(0);
        }
        sizes[number] += added;
    };
    for (const model::Flow& flow : model.flows) count_in(compartment_of(flow), 1);
    for (const model::Birth& birth : model.births) count_in(birth.mother, birth.offspring.size());
    for (std::size_t i = 0; i < model.compartments.size(); ++i) of_compartment.push_back(numbers[links.set_of(i)]);
}

bool reads_counts(const expr::Graph& graph, NodeId formula) {
    return graph.depends_on(formula, Input::Kind::compartment) || graph.depends_on(formula, Input::Kind::tally);
}

std::vector<NodeId> rate_formulas(const model::FlatModel& model) {
    std::vector<NodeId> formulas(model.flows.size());
    std::ranges::transform(model.flows, formulas.begin(), &model::Flow::rate);
    for (const model::Birth& birth : model.births) {
        formulas.push_back(birth.rate);
        formulas.insert(formulas.end(), birth.fractions.begin(), birth.fractions.end());
        for (const model::Birth::Offspring& young : birth.offspring) formulas.push_back(young.share);
    }
    return formulas;
}

bool runs_by_subpopulation(const model::FlatModel& model) {
    const auto is_lagged = [&](NodeId id) { return model.graph.depends_on(id, Input::Kind::lag); };
    const auto needs_whole_model = [&](const model::Event& event) {
        return event.trigger == model::Event::Trigger::condition || reads_lag(model.graph, event);
    };
    const std::vector<NodeId> rates = rate_formulas(model);
    if (std::ranges::any_of(model.compartments, &model::Compartment::is_pool) ||
        std::ranges::any_of(model.events, needs_whole_model) || std::ranges::any_of(rates, is_lagged) ||
        continuous::TimeUses(model.graph, rates).is_smooth) {
        return false;
    }
    const std::vector<std::size_t> sizes = Partition(model).sizes;
    return sizes.size() >= fewest_subpopulations &&
           std::reduce(sizes.begin(), sizes.end()) >= fewest_subpopulations * std::ranges::max(sizes);
}

}  // namespace isard::engine::subpopulations
