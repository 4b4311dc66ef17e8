#include "model/model.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "expr/formula.hpp"
#include "model/flatten.hpp"

namespace isard::model {
namespace {

template <class Keep>
std::vector<std::string> state_names(const Definitions& model, Keep keep) {
    std::vector<std::string> names;
    for (const State& state : model.states) {
        if (keep(state)) names.push_back(state.name.text);
    }
    return names;
}

std::vector<std::string> names_of(const std::vector<written::Definition>& definitions) {
    std::vector<std::string> names(definitions.size());
    std::ranges::transform(definitions, names.begin(), [](const auto& definition) { return definition.name.text; });
    return names;
}

bool uses_a_name(const expr::Syntax& formula) {
    return (formula.kind == expr::Syntax::Kind::name && formula.name != "pi") ||
           std::ranges::any_of(formula.operands, uses_a_name);
}

}  // namespace

std::vector<OutputRequest> outputs_named(const std::vector<std::string>& names) {
    std::vector<OutputRequest> outputs(names.size());
    std::ranges::transform(names, outputs.begin(), [](const std::string& name) { return OutputRequest{name}; });
    return outputs;
}

Model::Model(std::shared_ptr<const Definitions> definitions) : definitions_(std::move(definitions)) {}

Model Model::read(const std::string& path, InputFiles& files, std::optional<Date> start, const Place& asked_at) {
    written::Statements statements = written::parse_statements(files.text(path, asked_at));
    if (start) statements.timeline.start = start;
    Model model(std::make_shared<const Definitions>(std::move(statements), files));
    // Flattening finds the remaining faults. With every param free, it finds none that other values would fix.
    FlattenRequest everything;
    for (const ParameterInfo& parameter : model.parameters()) everything.free.push_back({parameter.name, {}});
    everything.outputs = outputs_named(model.observables());
    static_cast<void>(model.flatten(everything));
    return model;
}

Model Model::from_text(const std::string& text, const std::string& name) {
    InputFiles files(InputFiles::Contents{{name, text}});
    return read(name, files);
}

const Timeline& Model::timeline() const { return definitions_->statements.timeline; }

bool Model::is_discrete() const { return definitions_->statements.is_discrete; }

const Strata& Model::strata() const { return definitions_->cells.strata(); }

std::vector<std::string> Model::groups() const { return names_of(definitions_->statements.groups); }

std::vector<std::string> Model::states() const {
    return state_names(*definitions_, [](const State& state) { return !state.is_pool; });
}

std::vector<std::string> Model::pools() const {
    return state_names(*definitions_, [](const State& state) { return state.is_pool; });
}

std::vector<std::string> Model::infected() const {
    return state_names(*definitions_, [](const State& state) { return state.infected; });
}

std::vector<std::string> Model::observables() const { return names_of(definitions_->statements.observes); }

std::vector<ParameterInfo> Model::parameters(const std::vector<Setting>& settings) const {
    FlatModel scratch{.timeline = timeline()};
    Formulas formulas(*definitions_, scratch);
    apply_settings(*definitions_, settings, formulas, scratch);
    std::vector<ParameterInfo> parameters;
    for (const written::Definition& param : definitions_->statements.params) {
        const std::string name = expr::canonical_name(param.name.text, param.selector);
        const auto value = scratch.graph.constant_value(formulas.param_value(param));
        if (!value) {
            throw InputError(param.name.place, fmt::format("the param '{}' would change during a run", name),
                             "declare it with 'let'");
        }
        const bool is_set =
            std::ranges::any_of(settings, [&](const Setting& s) { return find_parameter(s.name) == name; });
        parameters.push_back({name, *value, param.formula.kind == expr::Syntax::Kind::date,
                              !is_set && uses_a_name(param.formula), param.name.place});
    }
    return parameters;
}

std::string Model::find_parameter(const ParameterName& name) const { return find_param(*definitions_, name).first; }

FlatModel Model::flatten(const FlattenRequest& request) const { return flatten_definitions(*definitions_, request); }

}  // namespace isard::model
