#include "expr/graph.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <stdexcept>
#include <utility>

namespace isard::expr {
namespace {

constexpr std::uint8_t kind_bit(Input::Kind kind) { return static_cast<std::uint8_t>(1U << unsigned(kind)); }

/// Of a constant or an operation.
bool is_same(const Node& a, const Node& b) {
    return a.op == b.op && a.operands == b.operands &&
           std::bit_cast<std::uint64_t>(a.value) == std::bit_cast<std::uint64_t>(b.value);
}

std::uint64_t hash_of(const Node& node) {
    std::uint64_t hash = std::bit_cast<std::uint64_t>(node.value) + unsigned(node.op);
    for (const NodeId operand : node.operands) hash = ((hash ^ hash >> 32U) + index_of(operand)) * 0x9E3779B97F4A7C15;
    return hash >> 32U;
}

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

Graph::Graph() : table_(16) {
    append({});
    constant(1);
}

NodeId Graph::constant(double value) {
    return value == 0 ? zero : intern({.op = Op::constant, .value = value});  // -0 is 0
}

NodeId Graph::input(Input::Kind kind, std::size_t index) {
    if (inputs_.size() <= std::size_t(kind)) inputs_.resize(std::size_t(kind) + 1);
    std::vector<NodeId>& known = inputs_[std::size_t(kind)];
    if (known.size() <= index) known.resize(index + 1);
    if (known[index] == zero) known[index] = append({.op = Op::input, .input = {kind, index}});
    return known[index];
}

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

NodeId Graph::append(const Node& node) {
    std::uint8_t kinds = node.op == Op::input ? kind_bit(node.input.kind) : 0;
    for (const NodeId operand : node.used_operands()) kinds |= input_kinds_[index_of(operand)];
    nodes_.push_back(node);
    input_kinds_.push_back(kinds);
    first_readers_.push_back(zero);
    return NodeId(nodes_.size() - 1);
}

NodeId Graph::intern(const Node& node) {
    if (node.op != Op::constant) {
        const std::size_t newest = index_of(std::ranges::max(node.operands));
        const NodeId first = first_readers_[newest];
        if (first == zero) {
            const NodeId id = append(node);
            return first_readers_[newest] = id;
        }
        if (is_same((*this)[first], node)) return first;
    }
    if (2 * in_table_ >= table_.size()) {
        for (const NodeId id : std::exchange(table_, std::vector<NodeId>(4 * table_.size()))) {
            if (id != zero) slot_of((*this)[id]) = id;
        }
    }
    NodeId& slot = slot_of(node);
    if (slot == zero) {
        slot = append(node);
        ++in_table_;
    }
    return slot;
}

NodeId& Graph::slot_of(const Node& node) {
    for (std::uint64_t position = hash_of(node);; ++position) {
        NodeId& slot = table_[position & (table_.size() - 1)];
        if (slot == zero || is_same((*this)[slot], node)) return slot;
    }
}

std::optional<double> Graph::constant_value(NodeId id) const {
    return (*this)[id].op == Op::constant ? std::optional((*this)[id].value) : std::nullopt;
}

bool Graph::depends_on(NodeId id, Input::Kind kind) const { return (input_kinds_[index_of(id)] & kind_bit(kind)) != 0; }

bool Graph::is_fixed_in_a_run(NodeId id) const {
    return (input_kinds_[index_of(id)] & ~unsigned{kind_bit(Input::Kind::parameter)}) == 0;
}

std::vector<NodeId> Graph::reachable(std::span<const NodeId> roots) const {
    // From the newest node down. A heap serves a small part of the graph, and a pass over all nodes a large one.
    const std::size_t few = nodes_.size() / 256;
    std::vector<NodeId> found;
    std::vector<NodeId> waiting(roots.begin(), roots.end());
    if (waiting.size() < few) std::ranges::make_heap(waiting);
    while (!waiting.empty() && waiting.size() + found.size() < few) {
        std::ranges::pop_heap(waiting);
        const NodeId id = waiting.back();
        waiting.pop_back();
        if (!found.empty() && found.back() == id) continue;
        found.push_back(id);
        for (const NodeId operand : (*this)[id].used_operands()) {
            waiting.push_back(operand);
            std::ranges::push_heap(waiting);
        }
    }
    if (!found.empty()) std::erase(waiting, found.back());
    std::vector<std::uint8_t> is_used(waiting.empty() ? 0 : index_of(std::ranges::max(waiting)) + 1);
    for (const NodeId id : waiting) is_used[index_of(id)] = 1;
    for (std::size_t i = is_used.size(); i-- > 0;) {
        if (is_used[i] == 0) continue;
        found.push_back(NodeId(i));
        for (const NodeId operand : nodes_[i].used_operands()) is_used[index_of(operand)] = 1;
    }
    std::ranges::reverse(found);
    return found;
}

}  // namespace isard::expr
