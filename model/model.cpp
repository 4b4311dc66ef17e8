#include "model/model.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <set>

#include "expr/formula.hpp"
#include "model/flatten.hpp"
#include "model/movements.hpp"
#include "model/params.hpp"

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

/// Without a formula, a case takes that of the bare param, and a new param has no value.
void add_param(std::vector<written::Definition>& params, std::map<std::string, std::size_t>& positions,
               const AddedParam& added) {
    const expr::Syntax name = expr::parse_formula(added.name.text, added.name.place);
    const auto bare = positions.find(name.name);
    const bool has_bare = bare != positions.end();
    const auto [position, is_new] =
        positions.try_emplace(expr::canonical_name(name.name, name.selector), params.size());
    if (is_new) {
        const expr::Syntax formula =
            has_bare ? params[bare->second].formula : expr::Syntax{.place = name.place, .number = NAN};
        params.push_back({{name.name, name.place}, name.selector, formula, has_bare});
    }
    written::Definition& own = params[position->second];
    if (!added.formula) return;
    own.formula = *added.formula;
    own.follows_bare = false;
}

void add_init(std::vector<written::Definition>& inits, const std::string& state, const ParameterName& param) {
    const expr::Syntax name = expr::parse_formula(state, param.place);
    std::erase_if(inits, [&](const written::Definition& init) {
        return expr::canonical_name(init.name.text, init.selector) == expr::canonical_name(name.name, name.selector);
    });
    inits.push_back({{name.name, name.place}, name.selector, expr::parse_formula(param.text, param.place)});
}

/// NaN if it follows a param that differs between cells.
std::optional<double> value_of(const written::Definition& param, Formulas& formulas, const FlatModel& flat) try {
    return flat.graph.constant_value(formulas.param_value(param));
} catch (const NeedsLevels&) {
    formulas.forget();
    return NAN;
}

}  // namespace

std::vector<OutputRequest> outputs_named(const std::vector<std::string>& names) {
    std::vector<OutputRequest> outputs(names.size());
    std::ranges::transform(names, outputs.begin(), [](const std::string& name) { return OutputRequest{name}; });
    return outputs;
}

Model::Model(std::shared_ptr<const Definitions> definitions) : definitions_(std::move(definitions)) { check(); }

// Flattening finds the remaining faults. With every param free, it finds none that other values would fix.
void Model::check() {
    FlattenRequest everything{.outputs = outputs_named(observables())};
    for (const ParameterInfo& parameter : parameters()) {
        if (!std::isnan(parameter.value)) everything.free.push_back({parameter.name, {}});
    }
    every_observable_ = everything.outputs;
    try {
        static_cast<void>(flatten(everything));
    } catch (const NeedsLevels&) {
        everything.outputs.clear();
        static_cast<void>(flatten(everything));
        for (OutputRequest& output : every_observable_) {
            try {
                everything.outputs = {output};
                static_cast<void>(flatten_outputs(everything));
            } catch (const NeedsLevels&) {
                for (const Stratum& stratum : strata().all()) output.selection.push_back(stratum.levels.front());
            }
        }
        everything.outputs = every_observable_;
        static_cast<void>(flatten(everything));
    }
}

Model Model::read(const std::string& path, InputFiles& files, std::optional<Date> start, const Place& asked_at) {
    written::Statements statements = written::parse_statements(files.text(path, asked_at));
    if (start) statements.timeline.start = start;
    return Model(std::make_shared<const Definitions>(std::move(statements), files));
}

Model Model::changed(const std::vector<AddedParam>& params, InputFiles& files) const {
    written::Statements statements = definitions_->statements;
    std::map<std::string, std::size_t> positions;
    for (const auto& [name, param] : definitions_->params)
        positions[name] = static_cast<std::size_t>(param - definitions_->statements.params.data());
    for (const AddedParam& param : params) {
        add_param(statements.params, positions, param);
        if (param.starts) add_init(statements.inits, *param.starts, param.name);
    }
    return Model(std::make_shared<const Definitions>(std::move(statements), files));
}

Model Model::for_unit(const std::string& column, const std::string& unit, std::optional<Date> start,
                      InputFiles& files) const {
    written::Statements statements = definitions_->statements;
    statements.timeline.start = start;
    statements.unit_column = column;
    statements.unit = unit;
    return Model(std::make_shared<const Definitions>(std::move(statements), files));
}

std::map<std::string, Place> Model::units_in_movements(const std::string& column, InputFiles& files) const {
    return model::units_in_movements(*definitions_, column, files);
}

Model Model::from_text(const std::string& text, const std::string& name) {
    InputFiles files(InputFiles::Contents{{name, text}});
    return read(name, files);
}

Model Model::without_states() {
    InputFiles none(InputFiles::Contents{});
    return Model(std::make_shared<const Definitions>(written::Statements{}, none));
}

Messages Model::messages() const { return definitions_->messages(); }

const Timeline& Model::timeline() const { return definitions_->statements.timeline; }

bool Model::is_discrete() const { return definitions_->statements.is_discrete; }

bool Model::has_series() const { return !definitions_->series.empty(); }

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

std::vector<std::string> Model::flows() const {
    std::vector<std::string> names;
    std::set<std::string_view> seen;
    for (const written::Flow& flow : definitions_->statements.flows) {
        if (seen.insert(flow.name.text).second) names.push_back(flow.name.text);
    }
    return names;
}

bool Model::has_name(const std::string& name) const { return definitions_->has_name(name); }

std::vector<ParameterInfo> Model::parameters(const std::vector<Setting>& settings) const {
    FlatModel scratch{.timeline = timeline()};
    Formulas formulas(*definitions_, scratch);
    apply_settings(*definitions_, settings, formulas, scratch);
    std::set<std::string> set_names;
    for (const Setting& setting : settings) set_names.insert(find_parameter(setting.name));
    std::vector<ParameterInfo> parameters;
    for (const written::Definition& param : definitions_->statements.params) {
        const std::string name = expr::canonical_name(param.name.text, param.selector);
        const auto value = value_of(param, formulas, scratch);
        if (!value) {
            throw InputError(param.name.place, fmt::format("the param '{}' would change during a run", name),
                             "declare it with 'let'");
        }
        parameters.push_back({name, *value, param.formula.kind == expr::Syntax::Kind::date,
                              !set_names.contains(name) && uses_a_name(param.formula), param.name.place});
    }
    return parameters;
}

std::vector<std::pair<std::string, expr::Syntax>> Model::named_formulas() const {
    std::vector<std::pair<std::string, expr::Syntax>> formulas;
    for (const auto* kind : {&definitions_->statements.params, &definitions_->statements.lets}) {
        for (const written::Definition& definition : *kind)
            formulas.emplace_back(definition.name.text, definition.formula);
    }
    return formulas;
}

std::string Model::find_parameter(const ParameterName& name) const { return find_param(*definitions_, name).first; }

bool Model::has_cases_for_all_cells(const std::string& param) const {
    const std::vector<std::uint32_t>& by_cell = definitions_->formulas[definitions_->find(param)->index].by_cell;
    return !by_cell.empty() && std::ranges::count(by_cell, 0U) == 0;
}

bool Model::sets(const ParameterName& name, const std::string& parameter) const {
    const std::string canonical = find_parameter(name);
    const written::Definition& param = *definitions_->params.at(parameter);
    return canonical == parameter || (param.follows_bare && param.name.text == canonical);
}

FlatModel Model::flatten(const FlattenRequest& request) const { return flatten_definitions(*definitions_, request); }

FlatModel Model::flatten_outputs(const FlattenRequest& request) const {
    return flatten_only_outputs(*definitions_, request);
}

}  // namespace isard::model
