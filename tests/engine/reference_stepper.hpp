#pragma once

#include <boost/random/binomial_distribution.hpp>
#include <boost/random/mersenne_twister.hpp>
#include <boost/random/poisson_distribution.hpp>
#include <boost/random/uniform_int_distribution.hpp>
#include <cmath>

#include "expr/evaluator.hpp"
#include "model/flat_model.hpp"

namespace isard::engine {

/// The binomial engine's five rules, one run at a time and with no cleverness, for models with a step of 1.
class ReferenceStepper {
public:
    ReferenceStepper(const model::FlatModel& model, std::uint64_t seed)
        : model_(model), random_(seed), all_(model.graph, every_node(model.graph)) {}

    /// The outputs after that many steps.
    std::vector<double> run(std::size_t steps) {
        held_.assign(model_.compartments.size(), 0);
        variables_.assign(model_.variables.size(), 0);
        tallies_.assign(model_.tally_count, 0);
        history_.clear();
        compute();
        for (std::size_t i = 0; i < held_.size(); ++i) held_[i] = std::round(value(model_.compartments[i].initial));
        std::vector<bool> was_true(model_.events.size());
        for (;; move_animals()) {
            for (std::size_t i = 0; i < was_true.size(); ++i) was_true[i] = fire(model_.events[i], was_true[i]);
            compute();
            if (history_.size() == steps) break;
            history_.push_back(values_);
        }
        std::vector<double> outputs;
        for (const model::Output& output : model_.outputs) outputs.push_back(value(output.value));
        return outputs;
    }

private:
    static std::vector<expr::NodeId> every_node(const expr::Graph& graph) {
        std::vector<expr::NodeId> nodes(graph.size());
        for (std::size_t i = 0; i < nodes.size(); ++i) nodes[i] = expr::NodeId(i);
        return nodes;
    }
    [[nodiscard]] double value(expr::NodeId node) const { return values_[expr::index_of(node)]; }
    [[nodiscard]] double now() const { return static_cast<double>(history_.size()); }
    double binomial(double n, double p) {
        return boost::random::binomial_distribution<int>(static_cast<int>(n), std::min(p, 1.0))(random_);
    }

    void compute() {
        values_ = all_([&](expr::Input input) -> double {
            using enum expr::Input::Kind;
            if (input.kind == compartment) return held_[input.index];
            if (input.kind == variable) return variables_[input.index];
            if (input.kind == tally) return tallies_[input.index];
            if (input.kind == season)
                return model_.seasons[input.index].contains(model_.timeline.date_at(now())) ? 1 : 0;
            if (input.kind != lag || history_.empty()) return now();
            const model::Lag& read = model_.lags[input.index];
            return history_[static_cast<std::size_t>(std::max(0.0, now() - value(read.span)))]
                           [expr::index_of(read.value)];
        });
    }

    /// Returns whether its condition holds.
    bool fire(const model::Event& event, bool was_true) {
        using enum model::Event::Trigger;
        if (event.trigger == condition) compute();
        const double given = value(event.value);
        const bool is_due = event.trigger == once       ? std::ceil(given) == now()
                            : event.trigger == periodic ? now() > 0 && std::fmod(now(), given) == 0
                                                        : given != 0 && !was_true;
        for (std::size_t i = 0; i < event.actions.size() && is_due; ++i) act(event.actions[i]);
        return given != 0;
    }

    void act(const model::Action& action) {
        using enum model::Action::Kind;
        compute();
        std::vector<double> next = held_;
        const auto move = [&](const model::Action::Change& change, double count) {
            next[change.subject] -= count;
            if (change.to) next[*change.to] += count;
        };
        for (const model::Action::Change& change : action.changes) {
            if (action.kind == move_share) move(change, binomial(held_[change.subject], value(change.amount)));
            if (action.kind == add) next[change.subject] += value(change.amount);
            if (action.kind == set_variable) variables_[change.subject] = value(change.amount);
        }
        for (int taken = 0; action.kind == move_count && taken < value(action.count); ++taken) {
            std::vector<const model::Action::Change*> animals;
            for (const auto& change : action.changes)
                animals.insert(animals.end(), static_cast<std::size_t>(next[change.subject]), &change);
            if (!animals.empty())
                move(*animals[boost::random::uniform_int_distribution<std::size_t>(0, animals.size() - 1)(random_)], 1);
        }
        held_ = next;
    }

    void move_animals() {
        const auto rate_of = [&](const model::Flow& flow) {
            return flow.per_head ? value(flow.rate) : value(flow.rate) / held_[*flow.from];
        };
        std::vector<double> next = held_;
        std::vector<double> mothers = held_;
        std::vector<double> rates(held_.size());
        std::vector<double> leaving(held_.size());
        for (const model::Flow& flow : model_.flows) {
            if (flow.from && held_[*flow.from] > 0) rates[*flow.from] += rate_of(flow);
        }
        const auto part_of = [&](std::size_t i, double count, double share) {
            return model_.compartments[i].is_pool ? count * share : binomial(count, share);
        };
        for (std::size_t i = 0; i < held_.size(); ++i) leaving[i] = part_of(i, held_[i], 1 - std::exp(-rates[i]));
        for (const model::Flow& flow : model_.flows) {
            double moved = 0;
            if (!flow.from) {
                moved = model_.compartments[*flow.to].is_pool
                            ? value(flow.rate)
                            : boost::random::poisson_distribution<int>(value(flow.rate))(random_);
            } else if (leaving[*flow.from] > 0) {
                moved = part_of(*flow.from, leaving[*flow.from], rate_of(flow) / std::max(rates[*flow.from], 1e-300));
                rates[*flow.from] -= rate_of(flow);
                leaving[*flow.from] -= moved;
                next[*flow.from] -= moved;
                if (!flow.to) mothers[*flow.from] -= moved;
            }
            if (flow.to) next[*flow.to] += moved;
            if (flow.tally) tallies_[*flow.tally] += moved;
        }
        for (const model::Birth& birth : model_.births) {
            double births = binomial(mothers[birth.mother], 1 - std::exp(-value(birth.rate)));
            double shares = 1;
            for (const model::Birth::Offspring& young : birth.offspring) {
                const double born = binomial(births, value(young.share) / shares);
                births -= born;
                shares -= value(young.share);
                next[young.to] += born;
                if (birth.tally) tallies_[*birth.tally] += born;
            }
        }
        held_ = next;
    }

    const model::FlatModel& model_;
    boost::random::mt19937_64 random_;
    expr::Evaluator all_;
    std::vector<double> held_, variables_, tallies_, values_;
    std::vector<std::vector<double>> history_;
};

}  // namespace isard::engine
