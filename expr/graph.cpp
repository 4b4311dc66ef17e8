#include "expr/graph.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <stdexcept>

namespace isard::expr {
namespace {

constexpr std::uint8_t kind_bit(Input::Kind kind) { return static_cast<std::uint8_t>(1U << unsigned(kind)); }

}  // namespace

std::size_t arity(Op op) {
    if (op <= Op::input) return 0;
    if (op <= Op::logical_not) return 1;
    return op == Op::select ? 3 : 2;
}

double apply(Op op, double a, double b, double c) {
    switch (op) {
        case Op::negate: return -a;
        case Op::exp: return std::exp(a);
        case Op::log: return std::log(a);
        case Op::log1p: return std::log1p(a);
        case Op::sqrt: return std::sqrt(a);
        case Op::abs: return std::abs(a);
        case Op::floor: return std::floor(a);
        case Op::sin: return std::sin(a);
        case Op::cos: return std::cos(a);
        case Op::logical_not: return a == 0 ? 1 : 0;
        case Op::add: return a + b;
        case Op::subtract: return a - b;
        case Op::multiply: return a * b;
        case Op::divide: return a == 0 ? 0 : a / b;
        case Op::power: return std::pow(a, b);
        case Op::min: return a < b || std::isnan(a) ? a : b;
        case Op::max: return b < a || std::isnan(a) ? a : b;
        case Op::less: return a < b ? 1 : 0;
        case Op::less_equal: return a <= b ? 1 : 0;
        case Op::equal: return a == b ? 1 : 0;
        case Op::not_equal: return a != b ? 1 : 0;
        case Op::logical_and: return a != 0 && b != 0 ? 1 : 0;
        case Op::logical_or: return a != 0 || b != 0 ? 1 : 0;
        case Op::select: return a != 0 ? b : c;
        case Op::constant:
        case Op::input: break;
    }
    throw std::logic_error("a constant or an input is not an operation");
}

Graph::Graph() {
    constant(0);
    constant(1);
}

NodeId Graph::constant(double value) {
    return intern({.op = Op::constant, .value = value == 0 ? 0 : value});  // -0 is 0
}

NodeId Graph::input(Input::Kind kind, std::size_t index) { return intern({.op = Op::input, .input = {kind, index}}); }

NodeId Graph::make(Op op, NodeId a, NodeId b, NodeId c) {
    if ((op == Op::add || op == Op::multiply) && b < a) std::swap(a, b);
    if (op == Op::multiply && a == zero) return zero;
    const Node node{.op = op, .operands = {a, arity(op) > 1 ? b : zero, arity(op) > 2 ? c : zero}};
    if (std::ranges::all_of(node.operands, [&](NodeId id) { return (*this)[id].op == Op::constant; })) {
        const double value = apply(op, (*this)[a].value, (*this)[b].value, (*this)[c].value);
        // What is left of 1 - 0.9 - 0.1 is rounding error. Below 0 it would fail a run, and above 0 start an epidemic.
        constexpr double rounding = 1e-12;
        const bool cancels = (op == Op::add || op == Op::subtract) && value != std::floor(value) &&
                             std::abs(value) < rounding * std::min(std::abs((*this)[a].value), 1e3);
        return cancels ? zero : constant(value);
    }
    const auto simpler = simplify(op, a, b, c);
    return simpler ? *simpler : intern(node);
}

// Sums and products arrive with the lower id first, so there a 0 or a 1 can only be `a`.
std::optional<NodeId> Graph::simplify(Op op, NodeId a, NodeId b, NodeId c) {
    switch (op) {
        case Op::negate:
            if ((*this)[a].op == Op::negate) return (*this)[a].operands[0];
            break;
        case Op::add:
            if (a == zero) return b;
            break;
        case Op::subtract:
            if (b == zero) return a;
            break;
        case Op::multiply:
            if (a == one) return b;
            break;
        case Op::divide:
            if (a == zero || b == one) return a;
            break;
        case Op::power:
            if (b == zero) return one;
            if (b == one) return a;
            if (constant_value(b) == 2.0) return multiply(a, a);
            break;
        case Op::logical_and:
            if (a == zero || b == zero) return zero;
            break;
        case Op::select:
            if (constant_value(a)) return a == zero ? c : b;
            if (b == c) return b;
            break;
        default: break;
    }
    return std::nullopt;
}

NodeId Graph::intern(const Node& node) {
    const std::uint64_t payload = node.op == Op::input ? node.input.index << 8U | unsigned(node.input.kind)
                                                       : std::bit_cast<std::uint64_t>(node.value);
    const auto [entry, is_new] = ids_.try_emplace({node.op, node.operands, payload}, NodeId(nodes_.size()));
    if (is_new) {
        std::uint8_t kinds = node.op == Op::input ? kind_bit(node.input.kind) : 0;
        for (const NodeId operand : node.used_operands()) kinds |= input_kinds_[index_of(operand)];
        nodes_.push_back(node);
        input_kinds_.push_back(kinds);
    }
    return entry->second;
}

std::optional<double> Graph::constant_value(NodeId id) const {
    return (*this)[id].op == Op::constant ? std::optional((*this)[id].value) : std::nullopt;
}

bool Graph::depends_on(NodeId id, Input::Kind kind) const { return (input_kinds_[index_of(id)] & kind_bit(kind)) != 0; }

bool Graph::is_fixed_in_a_run(NodeId id) const {
    return (input_kinds_[index_of(id)] & ~unsigned{kind_bit(Input::Kind::parameter)}) == 0;
}

std::vector<NodeId> Graph::reachable(std::span<const NodeId> roots) const {
    std::vector<bool> seen(nodes_.size());
    std::vector<NodeId> found;
    const auto visit = [&](NodeId id) {
        if (!seen[index_of(id)]) found.push_back(id);
        seen[index_of(id)] = true;
    };
    std::ranges::for_each(roots, visit);
    for (std::size_t next = 0; next < found.size(); ++next) {
        std::ranges::for_each((*this)[found[next]].used_operands(), visit);
    }
    std::ranges::sort(found);
    return found;
}

}  // namespace isard::expr
