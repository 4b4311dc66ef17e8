#include "model/transfers.hpp"

namespace isard::model {

NodeId Transfer::flux(expr::Graph& graph) const {
    return per_head ? graph.multiply(rate, graph.input(expr::Input::Kind::compartment, source.value())) : rate;
}

std::vector<Transfer> transfers_of(FlatModel& model) {
    using expr::Graph;
    using expr::Op;
    Graph& graph = model.graph;
    std::vector<Transfer> transfers;
    for (const Flow& flow : model.flows) {
        transfers.push_back({flow.from, flow.from, flow.to, flow.tally, flow.rate, flow.per_head});
    }
    for (const Birth& birth : model.births) {
        for (const Birth::Offspring& young : birth.offspring) {
            // A ratio of two tiny differences can be anything while a solver tries a step.
            const NodeId held = graph.make(Op::min, graph.make(Op::max, young.share, Graph::zero), Graph::one);
            const NodeId share = graph.is_fixed_in_a_run(young.share) ? young.share : held;
            transfers.push_back({birth.mother, {}, young.to, birth.tally, graph.multiply(birth.rate, share), true});
        }
    }
    return transfers;
}

std::vector<NodeId> fluxes_of(expr::Graph& graph, std::span<const Transfer> transfers) {
    std::vector<NodeId> fluxes;
    fluxes.reserve(transfers.size());
    for (const Transfer& transfer : transfers) fluxes.push_back(transfer.flux(graph));
    return fluxes;
}

std::vector<NodeId> net_changes(FlatModel& model, std::span<const Transfer> transfers, std::span<const NodeId> fluxes) {
    expr::Graph& graph = model.graph;
    std::vector<NodeId> gains(model.compartments.size() + model.tally_count);
    std::vector<NodeId> losses(gains.size());
    for (std::size_t i = 0; i < transfers.size(); ++i) {
        const auto count_in = [&](NodeId& sum) { sum = graph.add(sum, fluxes[i]); };
        if (transfers[i].from) count_in(losses[*transfers[i].from]);
        if (transfers[i].to) count_in(gains[*transfers[i].to]);
        if (transfers[i].tally) count_in(gains[model.compartments.size() + *transfers[i].tally]);
    }
    for (std::size_t i = 0; i < gains.size(); ++i) gains[i] = graph.subtract(gains[i], losses[i]);
    return gains;
}

}  // namespace isard::model
