// Formulas as a directed acyclic graph. Nodes are interned (hash-consing), which eliminates common subexpressions as
// they are built.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <vector>

namespace isard::expr {

enum class NodeId : std::uint32_t {};
constexpr std::size_t index_of(NodeId id) { return static_cast<std::size_t>(id); }

/// A value that a formula is given. `index` counts within the kind.
struct Input {
    enum class Kind : std::uint8_t { time, parameter, compartment, variable, tally, lag, season, series };
    Kind kind = Kind::time;
    std::size_t index = 0;

    bool operator==(const Input&) const = default;
};

/// Comparisons and logic give 1 or 0, and any value but 0 is true.
// clang-format off
enum class Op : std::uint8_t {
    constant, input,
    negate, exp, log, log1p, sqrt, abs, floor, sin, cos, logical_not,
    add, subtract, multiply, divide, power, min, max, less, less_equal, equal, not_equal, logical_and, logical_or,
    select,
};
// clang-format on

std::size_t arity(Op op);
/// What each operation means. Dividing 0 by anything gives 0; min and max pass a NaN on.
double apply(Op op, double a, double b = 0, double c = 0);

struct Node {
    Op op = Op::constant;
    std::array<NodeId, 3> operands{};
    double value = 0;
    Input input;

    [[nodiscard]] std::span<const NodeId> used_operands() const { return {operands.data(), arity(op)}; }
};

/// Formulas that share their common parts. A node always comes after its operands.
/// Building simplifies: constants fold, and a factor that is the constant 0 removes its product.
class Graph {
public:
    Graph();

    /// The constants 0 and 1, in every graph. A default NodeId is `zero`.
    static constexpr NodeId zero{0};
    static constexpr NodeId one{1};

    NodeId constant(double value);
    NodeId input(Input::Kind kind, std::size_t index = 0);
    NodeId make(Op op, NodeId a, NodeId b = zero, NodeId c = zero);

    NodeId add(NodeId a, NodeId b) { return make(Op::add, a, b); }
    NodeId subtract(NodeId a, NodeId b) { return make(Op::subtract, a, b); }
    NodeId multiply(NodeId a, NodeId b) { return make(Op::multiply, a, b); }
    NodeId divide(NodeId a, NodeId b) { return make(Op::divide, a, b); }

    const Node& operator[](NodeId id) const { return nodes_[index_of(id)]; }
    [[nodiscard]] std::size_t size() const { return nodes_.size(); }
    [[nodiscard]] std::optional<double> constant_value(NodeId id) const;
    /// Whether the node uses any input of that kind. It does not look through lags.
    [[nodiscard]] bool depends_on(NodeId id, Input::Kind kind) const;
    /// Whether the node uses no input but parameters, and so holds for a whole run.
    [[nodiscard]] bool is_fixed_in_a_run(NodeId id) const;
    /// The roots and all that they use, operands first.
    [[nodiscard]] std::vector<NodeId> reachable(std::span<const NodeId> roots) const;

private:
    NodeId append(const Node& node);
    NodeId intern(const Node& node);
    /// Where the table holds that node, or would.
    NodeId& slot_of(const Node& node);
    std::optional<NodeId> simplify(Op op, NodeId a, NodeId b, NodeId c);

    std::vector<Node> nodes_;
    std::vector<std::uint8_t> input_kinds_;  ///< one bit for each kind that a node uses
    // Three ways to find a node, in all of which `zero` means none. Most nodes are the first to have their newest
    // operand, and are found from it. That spares a large graph the cache misses of a hash table.
    std::vector<std::vector<NodeId>> inputs_;  ///< by kind and index
    std::vector<NodeId> first_readers_;        ///< by newest operand
    std::vector<NodeId> table_;                ///< the others, by open addressing
    std::size_t in_table_ = 0;
};

}  // namespace isard::expr
