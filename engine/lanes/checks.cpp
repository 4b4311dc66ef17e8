#include "engine/lanes/checks.hpp"

#include <cmath>
#include <limits>
#include <optional>
#include <set>
#include <span>

#include "engine/lanes/instructions.hpp"
#include "engine/run_errors.hpp"

namespace isard::engine {
namespace {

LaneSet bad_rates(const Runs& runs, std::span<const RowId> rows) {
    return lanes_outside(runs.rows.data(), rows, 0, max_rate);
}

LaneSet bad_shares(const Runs& runs, std::span<const RowId> rows) {
    return lanes_outside(runs.rows.data(), rows, -share_tolerance, 1 + share_tolerance);
}

double upper_bound_of(const expr::Node& node, const model::FlatModel& model, bool has_counts,
                      const std::vector<double>& known) {
    using expr::Op;
    if (node.op == Op::constant && node.value >= 0) return node.value;
    const bool is_compartment = node.op == Op::input && node.input.kind == expr::Input::Kind::compartment;
    // Single jumps may take a count a little past its limit.
    if (is_compartment && has_counts && !model.compartments[node.input.index].is_pool) return 2 * max_count;
    if (node.op == Op::add || node.op == Op::multiply) {
        const double bound =
            expr::apply(node.op, known[expr::index_of(node.operands[0])], known[expr::index_of(node.operands[1])]);
        if (!std::isnan(bound)) return bound;
    }
    return std::numeric_limits<double>::infinity();
}

}  // namespace

std::pair<Place, std::string> Check::failure(const model::FlatModel& model, double found) const {
    if (kind == Kind::flow_rate) return {model.flows[subject].place, bad_rate(model, model.flows[subject], found)};
    const model::Birth& birth = model.births[subject];
    return {birth.place,
            kind == Kind::birth_share ? bad_birth_share(model, birth, found) : bad_birth_rate(model, birth, found)};
}

void Checks::add(const model::FlatModel& model, Check check, expr::NodeId value, expr::NodeId rate,
                 const AddRoot& add_root) {
    const expr::Graph& graph = model.graph;
    while (upper_bounds_.size() < graph.size())
        upper_bounds_.push_back(
            upper_bound_of(graph[expr::NodeId(upper_bounds_.size())], model, has_counts_, upper_bounds_));
    if (upper_bounds_[expr::index_of(value)] <= (check.kind == Check::Kind::birth_share ? 1 : max_rate)) return;
    check.value = add_root(value);
    check.rate = add_root(rate);
    check.is_fixed = graph.is_fixed_in_a_run(value);
    checks_.push_back(check);
}

void Checks::add_flow(const model::FlatModel& model, const Layout& layout, std::size_t flow, const AddRoot& add_root) {
    const std::optional<std::size_t> from = model.flows[flow].from;
    add(model, {Check::Kind::flow_rate, flow, 0, from ? layout.compartment(*from) : layout.alive},
        model.flows[flow].rate, expr::Graph::one, add_root);
}

void Checks::add_birth(const model::FlatModel& model, const Layout& layout, std::size_t birth,
                       const AddRoot& add_root) {
    const model::Birth& checked = model.births[birth];
    const RowId mothers = layout.compartment(checked.mother);
    add(model, {Check::Kind::birth_rate, birth, 0, mothers}, checked.rate, expr::Graph::one, add_root);
    for (const expr::NodeId share : checked.fractions) {
        add(model, {Check::Kind::birth_share, birth, 0, mothers}, share, checked.rate, add_root);
    }
}

void Checks::resolve(const Program& program) {
    std::set<std::pair<bool, RowId>> listed;
    for (Check& check : checks_) {
        check.value = program.result(check.value);
        check.rate = program.result(check.rate);
        const bool is_share = check.kind == Check::Kind::birth_share;
        if (!listed.emplace(is_share, check.value).second) continue;
        Rows& rows = check.is_fixed ? fixed_ : varying_;
        if (is_share) {
            rows.shares.push_back(check.value);
        } else {
            rows.rates.push_back(check.value);
        }
    }
}

LaneSet Checks::Rows::out_of_range(const Runs& runs) const { return bad_rates(runs, rates) | bad_shares(runs, shares); }

LaneSet Checks::fixed_suspects(const Runs& runs) const { return fixed_.out_of_range(runs); }

void Checks::enforce(Runs& runs, LaneSet among, LaneSet suspects, const Exemption& is_exempt) const {
    suspects = among & runs.alive & (suspects | varying_.out_of_range(runs));
    if (suspects == 0) return;
    for (const Check& check : checks_) {
        const auto& find_bad = check.kind == Check::Kind::birth_share ? bad_shares : bad_rates;
        for_each_lane(suspects & runs.alive & find_bad(runs, {&check.value, 1}), [&](std::size_t lane) {
            if (runs.rows[check.animals][lane] == 0 || runs.rows[check.rate][lane] == 0) return;
            if (is_exempt && is_exempt(check, lane)) return;
            const auto [place, problem] = check.failure(runs.plan->model, runs.rows[check.value][lane]);
            runs.fail(lane, place, problem);
        });
    }
}

}  // namespace isard::engine
