#include "model/params.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "expr/formula.hpp"

namespace isard::model {
namespace {

ValueRange range_of(const Definitions& model, const FlattenRequest& request, const std::string& name) {
    if (const auto given = request.ranges.find(name); given != request.ranges.end()) return given->second;
    FlatModel scratch{.timeline = model.statements.timeline};
    Formulas formulas(model, scratch);
    apply_settings(model, request.settings, formulas, scratch);
    const double value = scratch.graph.constant_value(formulas.param_value(*model.params.at(name))).value_or(NAN);
    return {value, value, true};
}

}  // namespace

const std::pair<const std::string, const written::Definition*>& find_param(const Definitions& model,
                                                                           const ParameterName& name) {
    const std::string canonical = expr::canonical_name(name.text, name.place);
    if (const auto found = model.params.find(canonical); found != model.params.end()) return *found;
    std::vector<std::string> known;
    std::vector<std::string> cases;
    const std::string stem = canonical.substr(0, canonical.find('['));
    for (const auto& [other, param] : model.params) {
        if (param->name.text == stem) {
            cases.push_back(other);
        } else {
            known.push_back(other);
        }
    }
    const Symbol* symbol = model.find(stem);
    throw InputError(name.place, fmt::format("the model has no param '{}'", name.text),
                     symbol != nullptr && cases.empty()
                         ? fmt::format("'{}' is declared at {}, but not with 'param'", stem, symbol->place.label())
                         : suggest(canonical, cases.empty() ? known : cases));
}

std::vector<const written::Definition*> cases_following(const Definitions& model, const written::Definition& param) {
    std::vector<const written::Definition*> cases;
    if (!param.selector.empty()) return cases;
    for (const written::Definition* own : model.formulas[model.find(param.name.text)->index].all) {
        if (own->follows_bare) cases.push_back(own);
    }
    return cases;
}

void apply_settings(const Definitions& model, const std::vector<Setting>& settings, Formulas& formulas,
                    FlatModel& flat) {
    for (const Setting& setting : settings) {
        const auto& [name, param] = find_param(model, setting.name);
        const double value =
            expr::constant_value(expr::parse_formula(setting.value, setting.name.place), flat.timeline);
        if (!std::isfinite(value)) {
            throw InputError(setting.name.place, fmt::format("'{}' is set to {}", name, value), "give a finite number");
        }
        formulas.replace(*param, flat.graph.constant(value));
        for (const written::Definition* own : cases_following(model, *param))
            formulas.replace(*own, flat.graph.constant(value));
    }
}

std::size_t most_stages(const Definitions& model, const FlattenRequest& request, const FlatModel& flat, NodeId stages,
                        const Place& place) {
    constexpr double limit = 1000;
    const expr::Evaluator evaluator(flat.graph, {&stages, 1});
    double most = 1;
    for (const auto end : {&ValueRange::lower, &ValueRange::upper}) {
        const double count =
            evaluator([&](expr::Input input) {
                const std::string& name = flat.parameters[input.index];
                const ValueRange range = range_of(model, request, name);
                if (range.is_whole) return range.*end;
                throw InputError(place, fmt::format("'{}' gives a number of stages, but its prior is continuous", name),
                                 "give it a prior such as \"integer(1, 10)\"");
            }).front();
        if (!(count >= 1 && count <= limit && count == std::floor(count))) {
            throw InputError(
                place,
                fmt::format("the number of stages {} {}", flat.graph.constant_value(stages) ? "is" : "can be", count),
                fmt::format("give a whole number from 1 to {}", limit));
        }
        most = std::max(most, count);
    }
    return static_cast<std::size_t>(most);
}

}  // namespace isard::model
