#include "study/derived.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <map>

#include "expr/formula.hpp"
#include "study/study.hpp"
#include "support/text.hpp"

namespace isard::study {
namespace {

void collect_names(const expr::Syntax& syntax, std::map<std::string, Place>& names) {
    if (syntax.kind == expr::Syntax::Kind::name)
        names.emplace(expr::canonical_name(syntax.name, syntax.selector), syntax.place);
    for (const expr::Syntax& operand : syntax.operands) collect_names(operand, names);
}

/// It becomes a column and a dataset, and later formulas may use it.
void check_derived_name(const DerivedFormula& derived, const std::vector<std::string>& taken) {
    const std::string& name = derived.name;
    const auto is_letter = [](unsigned char c) { return std::isalpha(c) != 0 || c == '_' || c >= 0x80; };
    const auto is_plain = [&](unsigned char c) { return is_letter(c) || std::isdigit(c) != 0; };
    if (name.empty() || !is_letter(name.front()) || !std::ranges::all_of(name, is_plain) ||
        inference::is_reserved_name(name)) {
        throw InputError(derived.place, fmt::format("a derived quantity cannot be called '{}'", name),
                         "start with a letter, use only letters, digits and _, and avoid index, distance, weight, "
                         "chain and draw");
    }
    if (std::ranges::count(taken, name) == 0) return;
    throw InputError(derived.place, fmt::format("'{}' is already a fitted parameter or a derived quantity", name),
                     "give it another name");
}

/// Adds to `names` the model's params that are not fitted, and returns what computes them. Those that no formula
/// mentions are named only for the errors' suggestions.
expr::Evaluator other_params(const Study& study, const std::map<std::string, Place>& mentioned,
                             std::vector<std::string>& names) {
    const std::vector<std::string> fitted = names;
    std::vector<model::OutputRequest> outputs;
    for (const model::ParameterInfo& parameter : study.model.parameters(study.settings)) {
        if (std::ranges::count(fitted, parameter.name) > 0) continue;
        names.push_back(parameter.name);
        const auto mention = mentioned.find(parameter.name);
        outputs.push_back(mention == mentioned.end()
                              ? model::OutputRequest{"0"}
                              : model::OutputRequest{'(' + parameter.name + ')', {}, mention->second});
    }
    const model::FlatModel flat = study.flatten(fitted, std::move(outputs));
    std::vector<expr::NodeId> roots(flat.outputs.size());
    std::ranges::transform(flat.outputs, roots.begin(), &model::Output::value);
    return {flat.graph, roots};
}

}  // namespace

DerivedFormula DerivedFormula::from_flag(const std::string& text) {
    const std::size_t equals = text.find('=');
    const Place place = Place::named("--derive " + text);
    if (equals == std::string::npos) throw InputError(place, "the formula is missing", "write --derive NAME=FORMULA");
    return {std::string(trimmed(std::string_view(text).substr(0, equals))), text.substr(equals + 1), place};
}

inference::DerivedQuantities bind_derived(const std::vector<DerivedFormula>& formulas,
                                          const std::vector<std::string>& fitted, const Timeline& timeline,
                                          const Study* study) {
    if (formulas.empty()) return {};
    std::vector<expr::Syntax> syntaxes;
    std::map<std::string, Place> mentioned;
    for (const DerivedFormula& derived : formulas)
        collect_names(syntaxes.emplace_back(expr::parse_formula(derived.formula, derived.place)), mentioned);
    std::vector<std::string> names = fitted;
    std::optional<expr::Evaluator> others;
    if (study != nullptr) others = other_params(*study, mentioned, names);

    std::vector<std::string> taken = fitted;
    std::vector<expr::Formula> compiled;
    for (std::size_t i = 0; i < formulas.size(); ++i) {
        check_derived_name(formulas[i], taken);
        compiled.emplace_back(syntaxes[i], names, timeline);
        // As in R0 = "R0", it may take the name of a param. Later formulas then mean the derived one.
        std::ranges::replace(names, formulas[i].name, std::string());
        names.push_back(formulas[i].name);
        taken.push_back(formulas[i].name);
    }
    const auto compute = [others, compiled](std::span<const double> parameters) {
        std::vector<double> values(parameters.begin(), parameters.end());
        if (others)
            std::ranges::copy((*others)([&](expr::Input input) { return parameters[input.index]; }),
                              std::back_inserter(values));
        for (const expr::Formula& formula : compiled) values.push_back(formula(values));
        return std::vector(values.end() - std::ssize(compiled), values.end());
    };
    return {{taken.begin() + std::ssize(fitted), taken.end()}, compute};
}

}  // namespace isard::study
