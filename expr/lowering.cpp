#include "expr/lowering.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace isard::expr {
namespace {

struct Function {
    std::string_view name;
    std::string_view arguments;
    Op op = Op::constant;  ///< for those that are one operation
};

constexpr std::array<Function, 14> functions = {{{"exp", "x", Op::exp},
                                                 {"log", "x", Op::log},
                                                 {"sqrt", "x", Op::sqrt},
                                                 {"abs", "x", Op::abs},
                                                 {"floor", "x", Op::floor},
                                                 {"sin", "x", Op::sin},
                                                 {"cos", "x", Op::cos},
                                                 {"min", "a, b", Op::min},
                                                 {"max", "a, b", Op::max},
                                                 {"if", "condition, then, otherwise", Op::select},
                                                 {"logit", "p"},
                                                 {"inv_logit", "x"},
                                                 {"hazard", "risk, span"},
                                                 {"lag", "x, span"}}};

const Function& find_function(const Syntax& call) {
    const auto* found = std::ranges::find(functions, call.name, &Function::name);
    if (found != functions.end()) return *found;
    std::vector<std::string> names = {"sum"};
    for (const Function& function : functions) names.emplace_back(function.name);
    throw InputError(call.place, fmt::format("unknown function '{}'", call.name), suggest(call.name, names));
}

NodeId lower_call(const Syntax& call, Graph& graph, const std::vector<NodeId>& arguments) {
    const Op op = find_function(call).op;
    if (call.name == "hazard") {
        // log1p keeps a risk of 1e-12 from rounding to none.
        const NodeId log_survival = graph.make(Op::log1p, graph.make(Op::negate, arguments[0]));
        return graph.divide(log_survival, graph.make(Op::negate, arguments[1]));
    }
    if (call.name == "logit")
        return graph.make(Op::log, graph.divide(arguments[0], graph.subtract(Graph::one, arguments[0])));
    if (call.name == "inv_logit")
        return graph.divide(Graph::one,
                            graph.add(Graph::one, graph.make(Op::exp, graph.make(Op::negate, arguments[0]))));
    if (op == Op::select) return graph.make(op, arguments[0], arguments[1], arguments[2]);
    if (arity(op) == 1) return graph.make(op, arguments[0]);
    NodeId result = arguments[0];
    for (std::size_t i = 1; i < arguments.size(); ++i) result = graph.make(op, result, arguments[i]);
    return result;
}

}  // namespace

void check_call(const Syntax& call) {
    const Function& function = find_function(call);
    const auto form = [&] { return fmt::format("write {}({})", function.name, function.arguments); };
    const auto wanted = static_cast<std::size_t>(std::ranges::count(function.arguments, ',')) + 1;
    const bool takes_more = function.op == Op::min || function.op == Op::max;
    if (call.operands.size() < wanted || (call.operands.size() > wanted && !takes_more)) {
        throw InputError(call.place,
                         fmt::format("'{}' takes {} argument{}, not {}", call.name, wanted, wanted == 1 ? "" : "s",
                                     call.operands.size()),
                         form());
    }
    for (const Syntax& argument : call.operands) {
        if (argument.keyword.empty()) continue;
        throw InputError(argument.place, fmt::format("'{}' takes no named argument", call.name),
                         form() + "; to compare, use ==");
    }
}

NodeId lower_builtin(const Syntax& syntax, Graph& graph, const Timeline& timeline, const LowerPart& lower_part) {
    using Kind = Syntax::Kind;
    if (syntax.kind == Kind::number) return graph.constant(syntax.number);
    if (syntax.kind == Kind::date) {
        if (!timeline.start) {
            throw InputError(syntax.place, "a date needs the date at which the model starts",
                             "add a line such as 'start 2000-01-01' to the model");
        }
        return graph.constant(timeline.time_of(syntax.date));
    }
    if (syntax.kind == Kind::name || syntax.kind == Kind::sum || syntax.name == "lag") {
        throw InputError(syntax.place,
                         fmt::format("'{}' cannot be used here", syntax.kind == Kind::sum ? "sum" : syntax.name),
                         "write a number or a date");
    }
    if (syntax.kind == Kind::operation) {
        const NodeId first = lower_part(syntax.operands.front());
        return graph.make(syntax.op, first, syntax.operands.size() > 1 ? lower_part(syntax.operands.back()) : first);
    }
    check_call(syntax);
    std::vector<NodeId> operands(syntax.operands.size());
    std::ranges::transform(syntax.operands, operands.begin(), lower_part);
    return lower_call(syntax, graph, operands);
}

}  // namespace isard::expr
