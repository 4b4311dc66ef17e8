#include "study/study.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <set>

#include "data/header.hpp"
#include "expr/formula.hpp"
#include "support/numbers.hpp"
#include "support/text.hpp"

namespace isard::study {
namespace {

std::vector<model::Setting> settings_from(const std::vector<std::string>& sets) {
    std::vector<model::Setting> settings;
    for (const std::string& set : sets) {
        const std::size_t equals = set.find('=');
        const Place place = Place::named("--set " + set);
        if (equals == std::string::npos) throw InputError(place, "the value is missing", "write --set NAME=VALUE");
        settings.push_back({{set.substr(0, equals), place}, set.substr(equals + 1)});
    }
    return settings;
}

/// The line of each setting, by its parameter. Two for one parameter are an error.
std::map<std::string, Place> places_by_parameter(const model::Model& model,
                                                 const std::vector<model::Setting>& settings) {
    std::map<std::string, Place> places;
    for (const model::Setting& setting : settings) {
        const auto [first, is_new] = places.try_emplace(model.find_parameter(setting.name), setting.name.place);
        if (is_new) continue;
        throw InputError(setting.name.place,
                         fmt::format("'{}' is already given at {}", first->first, first->second.label()),
                         "a parameter has either one fixed value or one prior; remove one of the two");
    }
    return places;
}

void bind_priors(Study& study, const StudyFile& file, const std::vector<model::Setting>& flags) {
    std::vector<model::Setting> all = file.parameters;
    all.insert(all.end(), file.priors.begin(), file.priors.end());
    places_by_parameter(study.model, all);
    const std::map<std::string, Place> flagged = places_by_parameter(study.model, flags);
    std::vector<std::string> names;
    std::vector<priors::Prior> priors;
    for (const model::Setting& written : file.priors) {
        const std::string name = study.model.find_parameter(written.name);
        priors::Prior prior = priors::Prior::parse(written.value, written.name.place, study.model.timeline());
        if (flagged.contains(name)) {
            study.messages.notes.push_back(fmt::format("--set fixes {}, so its prior is not used.", name));
            continue;
        }
        names.push_back(name);
        priors.push_back(std::move(prior));
    }
    study.prior = priors::JointPrior(names, priors, file.constraints, study.model.timeline());
}

data::Vocabulary vocabulary_of(const model::Model& model) {
    data::Vocabulary vocabulary{model.timeline(), {}, model.groups()};
    for (const model::Stratum& stratum : model.strata().all())
        vocabulary.strata.push_back({stratum.name, stratum.levels});
    return vocabulary;
}

void check_names_in(const data::Source& source, const data::Vocabulary& vocabulary) {
    const auto require = [&](const std::string& word, const std::vector<std::string>& known, std::string_view what) {
        if (std::ranges::count(known, word) > 0) return;
        throw InputError(source.place, fmt::format("'{}' in this [[data]] block is not {}", word, what),
                         suggest(word, known));
    };
    std::vector<std::string> strata(vocabulary.strata.size());
    std::ranges::transform(vocabulary.strata, strata.begin(), &data::Vocabulary::Stratum::name);
    std::vector<std::string> roles = data::column_roles();
    roles.insert(roles.end(), strata.begin(), strata.end());
    for (const auto& column : source.columns) require(column.first, roles, "a column's role or a stratum");
    for (const auto& [stratum, bins] : source.bins) {
        require(stratum, strata, "a stratum");
        std::vector<std::string> words =
            std::ranges::find(vocabulary.strata, stratum, &data::Vocabulary::Stratum::name)->levels;
        words.insert(words.end(), vocabulary.groups.begin(), vocabulary.groups.end());
        for (const data::Source::Bin& bin : bins) require(bin.level, words, "a level or a group");
    }
}

Dataset read_dataset(Study& study, const DataBlock& block, InputFiles& files) {
    const data::Vocabulary vocabulary = vocabulary_of(study.model);
    study.require_observable(block.source.observable, block.observe_place);
    check_names_in(block.source, vocabulary);
    Dataset dataset{block, {}, data::read_survey(block.source, vocabulary, files)};
    dataset.observation_model = block.observation_model.value_or(
        ObservationModel{dataset.survey.is_prevalence ? ObservationModel::Kind::binomial : ObservationModel::Kind::none,
                         {},
                         block.source.place});
    if (dataset.observation_model.kind == ObservationModel::Kind::binomial && !dataset.survey.is_prevalence) {
        throw InputError(
            dataset.observation_model.place,
            fmt::format("binomial noise needs the number tested, and {} gives only values", block.source.path),
            "give the columns tested and positive, or choose another noise");
    }
    for (const data::Record& record : dataset.survey.records) {
        if (record.value >= 0 || dataset.observation_model.is_signed()) continue;
        throw InputError(record.place,
                         fmt::format("{} is negative, which this data's noise can never give", record.value),
                         "correct it, list it under 'missing', or use normal noise");
    }
    if (block.is_synthetic)
        study.messages.notes.push_back(fmt::format("The data in {} are synthetic.", block.source.path));
    study.messages.add(dataset.survey.messages);
    return dataset;
}

}  // namespace

bool is_study_path(const std::string& path) { return folded(path).ends_with(".toml"); }

Study Study::read(const std::string& path, InputFiles& files, const Overrides& overrides) {
    const StudyFile file = is_study_path(path) ? read_study_file(path, files) : StudyFile{.model_path = path};
    Study study{.path = path,
                .is_model_alone = !is_study_path(path),
                .title = file.title,
                .model = model::Model::read(file.model_path, files, file.start, file.model_place),
                .engine = file.engine,
                .step = file.step,
                .is_step_automatic = file.is_step_automatic,
                .tolerances = file.tolerances,
                .settings = file.parameters,
                .derived = file.derived,
                .scenarios = file.scenarios,
                .fit = file.fit,
                .gives_simulations = file.gives_simulations};
    study.apply(overrides);
    bind_priors(study, file, settings_from(overrides.sets));
    static_cast<void>(study.flatten(study.prior.names(), {}));
    static_cast<void>(study.derived_quantities());
    for (const Scenario& scenario : study.scenarios) {
        places_by_parameter(study.model, scenario.settings);
        static_cast<void>(study.model.parameters(scenario.settings));
    }
    for (const DataBlock& block : file.data) study.data.push_back(read_dataset(study, block, files));
    return study;
}

void Study::apply(const Overrides& overrides) {
    if (!overrides.engine.empty()) engine = engine::parse_kind(overrides.engine);
    if (!overrides.step.empty()) is_step_automatic = overrides.step == "auto";
    if (!overrides.step.empty() && !is_step_automatic)
        step = expr::constant_value(expr::parse_formula(overrides.step, Place::named("--step")), {});
    std::ranges::copy(settings_from(overrides.sets), std::back_inserter(settings));
}

model::FlatModel Study::flatten(const std::vector<std::string>& free, std::vector<model::OutputRequest> outputs) const {
    model::FlattenRequest request{{}, settings, std::move(outputs), step, tolerances};
    for (const std::string& name : free) request.free.push_back({name, {}});

    return model.flatten(request);
}

inference::DerivedQuantities Study::derived_quantities(const std::vector<DerivedFormula>& more) const {
    std::vector<DerivedFormula> all = derived;
    all.insert(all.end(), more.begin(), more.end());
    return bind_derived(all, prior.names(), model.timeline(), this);
}

std::vector<std::string> Study::observables() const {
    return model.observables().empty() ? all_quantities() : model.observables();
}

std::vector<std::string> Study::all_quantities() const {
    std::vector<std::string> names = model.observables();
    std::ranges::copy(model.states(), std::back_inserter(names));
    std::ranges::copy(model.pools(), std::back_inserter(names));
    return names;
}

std::vector<double> Study::observation_times() const {
    std::set<double> times;
    for (const Dataset& dataset : data) {
        for (const data::Record& record : dataset.survey.records) times.insert(record.time);
    }
    return {times.begin(), times.end()};
}

void Study::require_observable(const std::string& name, const Place& place) const {
    if (std::ranges::count(all_quantities(), name) > 0) return;
    throw InputError(place, fmt::format("the model has no observable '{}'", name), suggest(name, observables()));
}

double Study::time_from(const std::string& text) const {
    const Place place = Place::named(fmt::format("the time '{}'", text));
    const bool is_month = trimmed(text).size() == 7 && parse_iso_date(std::string(trimmed(text)) + "-01");
    if (is_month || text.find('/') != text.rfind('/') ||
        (std::ranges::count(text, '-') == 2 && !parse_iso_date(trimmed(text)) && text.find('e') == std::string::npos)) {
        throw InputError(place, "this is not a number or a date", "write dates as YYYY-MM-DD");
    }
    const double time = expr::constant_value(expr::parse_formula(text, place), model.timeline());
    const std::optional<Date> start = model.timeline().start;
    const bool is_like_a_year = start && plain_number(trimmed(text)) && time >= std::max(year_of(*start), 1000) &&
                                time <= year_of(*start) + 100;
    if (is_like_a_year && model.timeline().unit == TimeUnit::years) {
        throw InputError(place, "this could be a year, or that many years after the start",
                         "write a date, as YYYY-MM-DD");
    }
    if (time >= 0 && std::isfinite(time)) return time;
    throw InputError(place, "this is before the model starts",
                     fmt::format("give a time from {} on", start ? format_date(*start) : "0"));
}

}  // namespace isard::study
