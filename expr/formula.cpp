#include "expr/formula.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <numbers>

#include "expr/lowering.hpp"
#include "expr/parser.hpp"

namespace isard::expr {
namespace {

Evaluator compile(const Syntax& syntax, const std::vector<std::string>& names, const Timeline& timeline) {
    Graph graph;
    const LowerPart lower = [&](const Syntax& part) {
        if (part.kind == Syntax::Kind::name) {
            const std::string name = canonical_name(part.name, part.selector);
            if (const auto found = std::ranges::find(names, name); found != names.end()) {
                return graph.input(Input::Kind::parameter, static_cast<std::size_t>(found - names.begin()));
            }
            if (name == "pi") return graph.constant(std::numbers::pi);
            if (!names.empty())
                throw InputError(part.place, fmt::format("unknown name '{}'", name), suggest(name, names));
        }
        return lower_builtin(part, graph, timeline, lower);
    };
    const std::array roots = {lower(syntax)};
    return {graph, roots};
}

}  // namespace

Syntax parse_formula(std::string_view text, const Place& place) {
    Tokens tokens(tokenize(text, place));
    Syntax syntax = parse_expression(tokens);
    const std::string hint = "is an operator missing? Decimals take a point, as in 0.5";
    tokens.expect(Token::Kind::line_end, fmt::format("the end of '{}'", text), hint);
    tokens.expect(Token::Kind::end, "one line only", hint);
    return syntax;
}

std::string canonical_name(const std::string& name, const Selector& selector) {
    if (selector.empty()) return name;
    std::vector<std::string> terms;
    for (const auto& term : selector) {
        std::vector<std::string> words(term.size());
        std::ranges::transform(term, words.begin(),
                               [](const auto& word) { return (word.negated ? "not " : "") + word.name; });
        std::ranges::sort(words);
        terms.push_back(fmt::format("{}", fmt::join(words, " | ")));
    }
    std::ranges::sort(terms);
    return fmt::format("{}[{}]", name, fmt::join(terms, ", "));
}

std::string canonical_name(std::string_view text, const Place& place) {
    const Syntax syntax = parse_formula(text, place);
    if (syntax.kind != Syntax::Kind::name) {
        throw InputError(place, fmt::format("'{}' is not a name", text), "names look like beta or death[adult, male]");
    }
    return canonical_name(syntax.name, syntax.selector);
}

std::vector<Syntax> names_in(const Syntax& syntax) {
    if (syntax.kind == Syntax::Kind::name) return {syntax};
    std::vector<Syntax> names;
    // A sum's first operand is its stratum.
    for (const Syntax& operand : std::span(syntax.operands).subspan(syntax.kind == Syntax::Kind::sum ? 1 : 0))
        std::ranges::move(names_in(operand), std::back_inserter(names));
    return names;
}

Formula::Formula(const Syntax& syntax, const std::vector<std::string>& names, const Timeline& timeline)
    : evaluator_(compile(syntax, names, timeline)) {}

double Formula::operator()(std::span<const double> values) const {
    return evaluator_([&](Input input) { return values[input.index]; }).front();
}

double constant_value(const Syntax& syntax, const Timeline& timeline) { return Formula(syntax, {}, timeline)({}); }

}  // namespace isard::expr
