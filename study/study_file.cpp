#include "study/study_file.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "expr/formula.hpp"
#include "study/methods.hpp"
#include "support/text.hpp"
#include "support/toml_entry.hpp"

namespace isard::study {
namespace {

std::vector<model::Setting> settings_in(const Entry& table) {
    std::vector<model::Setting> settings;
    for (const Entry& entry : table.as_table()) settings.push_back({{entry.key, entry.place}, entry.as_scalar()});
    return settings;
}

double above_zero(const Entry& entry) {
    if (entry.as_number() <= 0) entry.refuse_type("above 0", "1");
    return entry.as_number();
}

void read_step(const Entry& entry, StudyFile& study) {
    study.is_step_automatic = entry.type == Entry::Type::text && entry.text == "auto";
    if (study.is_step_automatic) return;
    if (entry.type == Entry::Type::text) entry.refuse_type("a number, or \"auto\"", "0.25");
    study.step = above_zero(entry);
}

double relative_tolerance_in(const Entry& entry) {
    if (entry.as_number() < 1e-13 || entry.as_number() > 1e-3) entry.refuse_type("from 1e-13 to 0.001", "1e-9");
    return entry.as_number();
}

void read_observed(const Entry& entry, data::Source& source) {
    std::vector<std::string> names;
    for (const Entry& item : entry.as_list()) {
        if (std::ranges::count(names, item.as_text()) > 0)
            throw InputError(item.place, fmt::format("'{}' is listed twice", item.text), "list each class once");
        names.push_back(item.as_text());
    }
    if (!names.empty()) source.observable = names.front();
    if (names.size() > 1) source.classes = std::move(names);
}

UnitsBlock read_units_block(const Entry& table, const std::string& study_path) {
    using E = const Entry&;
    UnitsBlock block;
    KeyReaders readers = block.file.readers();
    // clang-format off
    readers.insert({
        {"name", [&](E e) { block.column = trimmed(e.as_text()); block.place = e.place; }},
        {"file", [&](E e) { block.file.path = path_beside(study_path, e.as_text()); block.file.place = e.place; }},
    });
    // clang-format on
    read_keys(table, readers);
    if (block.file.path.empty() && table.as_table().size() > 1)
        throw InputError(table.place, "[units] has keys for a table, but no 'file'", "add file = \"NAME.csv\"");
    if (!block.column.empty()) return block;
    throw InputError(table.place, "[units] has no 'name'",
                     "give the column that names the unit, such as name = \"herd\"");
}

DataBlock read_data_block(const Entry& table, const std::string& study_path) {
    using E = const Entry&;
    DataBlock block;
    data::Source& source = block.source;
    source.place = table.place;
    KeyReaders readers = source.survey_readers();
    // clang-format off
    readers.insert({
        {"file", [&](E e) { source.path = path_beside(study_path, e.as_text()); source.place = e.place; }},
        {"observe", [&](E e) { read_observed(e, source); block.observe_place = e.place; }},
        {"sensitivity", [&](E e) { block.sensitivity = {e.as_scalar(), e.place}; }},
        {"specificity", [&](E e) { block.specificity = {e.as_scalar(), e.place}; }},
        {"noise", [&](E e) { block.observation_model = ObservationModel::parse(e.as_text(), e.place); }},
        {"weight", [&](E e) { block.weight = above_zero(e); }},
        {"synthetic", [&](E e) { block.is_synthetic = e.as_boolean(); }},
    });
    // clang-format on
    read_keys(table, readers);
    if (source.path.empty() || source.observable.empty()) {
        throw InputError(table.place,
                         fmt::format("this [[data]] block has no '{}'", source.path.empty() ? "file" : "observe"),
                         "give file = \"survey.csv\", and with observe = \"NAME\" the observable that it measures");
    }
    return block;
}

void read_fit(const Entry& table, StudyFile& study) {
    using E = const Entry&;
    inference::Settings& fit = study.fit;
    const auto read_simulations = [&](E e) {
        fit.simulations = e.as_count();
        inference::check_simulations(fit.simulations, e.place);
        study.gives_simulations = true;
    };
    const auto read_thresholds = [&](E e) {
        std::vector<double> percents;
        for (E item : e.as_list()) percents.push_back(item.as_number());
        fit.thresholds = inference::checked_thresholds(percents, e.place);
    };
    // clang-format off
    read_keys(table, {
        {"method", [&](E e) { fit.method = checked_method(e.as_text(), e.place); }},
        {"simulations", read_simulations},
        {"distance", [&](E e) { fit.distance = checked_distance(e.as_text(), e.place); }},
        {"thresholds", read_thresholds},
        {"seed", [&](E e) { fit.seed = e.as_count(); }},
        {"effective_size", [&](E e) { fit.effective_size = inference::checked_effective_size(e.as_count(), e.place); }},
        {"particles", [&](E e) { fit.particles = inference::checked_particles(e.as_count(), e.place); }},
    });
    // clang-format on
}

void read_priors(const Entry& table, StudyFile& study) {
    for (const Entry& entry : table.as_table()) {
        if (entry.key != "constraints") {
            study.priors.push_back({{entry.key, entry.place}, entry.as_scalar()});
            continue;
        }
        for (const Entry& item : entry.as_list()) study.constraints.push_back({item.as_text(), item.place});
    }
}

/// A list stands for numbered names: cases = [3, 5] for cases1 and cases2.
void read_statistics(const Entry& table, StudyFile& study) {
    std::map<std::string, Place> places;
    const auto add = [&](const std::string& name, const Entry& entry) {
        if (name.empty() || name == "seed" || name != trimmed(name) || name != printable(name))
            throw InputError(entry.place, fmt::format("a statistic cannot be called '{}'", name),
                             "give it another name");
        if (const auto [first, is_new] = places.try_emplace(name, entry.place); !is_new) {
            throw InputError(entry.place, fmt::format("'{}' is already given at {}", name, first->second.label()),
                             "rename one of the two");
        }
        study.statistics.push_back({name, entry.as_number()});
    };
    for (const Entry& entry : table.as_table()) {
        if (entry.key == "synthetic" && entry.type == Entry::Type::boolean) {
            study.has_synthetic_statistics = entry.as_boolean();
        } else if (entry.type == Entry::Type::table) {
            throw InputError(entry.place, fmt::format("'{}' must be a number, or a list of numbers", entry.key),
                             "put a name that has a dot in quotes, as in \"mean.cases\" = 1.5");
        } else if (entry.type != Entry::Type::list) {
            add(entry.key, entry);
        } else {
            if (entry.children.empty()) entry.refuse_type("a number, or a list of numbers", "[3, 5, 8]");
            for (std::size_t i = 0; i < entry.children.size(); ++i)
                add(entry.key + std::to_string(i + 1), entry.children[i]);
        }
    }
    if (study.statistics.empty())
        throw InputError(table.place, "[statistics] has no observed value", "add lines such as peak = 112");
}

/// Without a model, the study itself declares its params. TOML reads a bare name with a dot as a table.
void check_declared_names(const Entry& table) {
    for (const Entry& entry : table.as_table()) {
        const bool has_dot = entry.type == Entry::Type::table && !entry.children.empty();
        for (const std::string& name :
             split_list(has_dot ? entry.key + '.' + entry.children.front().key : entry.key, ',')) {
            if (is_identifier(name) && name != "seed") continue;
            throw InputError(entry.place,
                             fmt::format("a parameter of an outside simulator cannot be called '{}'", name),
                             name == "seed" ? "isard gives each run its seed; choose another name"
                                            : "start with a letter, and use only letters, digits and _, as in beta_T");
        }
    }
}

/// Returns whether the study has statistics. Then it may have no key that only a model uses.
bool is_for_outside_simulator(const Entry& root) {
    const bool has_statistics = std::ranges::count(root.as_table(), "statistics", &Entry::key) > 0;
    for (const Entry& entry : root.as_table()) {
        if (entry.key == "simulator") {
            throw InputError(entry.place, "a study cannot name a program, since opening a file must never run one",
                             "remove this, and give the command to 'isard fit' with --simulator");
        }
        if (has_statistics && is_one_of(entry.key, "priors|parameters")) check_declared_names(entry);
        if (!has_statistics || !is_one_of(entry.key, "model|engine|start|step|rtol|atol|units|data|scenarios"))
            continue;
        throw InputError(entry.place,
                         fmt::format("a study with [statistics] has no model, so it cannot have '{}'", entry.key),
                         "give either a model with [[data]], or [statistics] for a simulator of your own");
    }
    return has_statistics;
}

}  // namespace

std::vector<expr::Syntax> DataBlock::formulas() const {
    std::vector<expr::Syntax> found;
    if (observation_model && !observation_model->argument_formula.empty())
        found.push_back(expr::parse_formula(observation_model->argument_formula, observation_model->place));
    for (const std::optional<WrittenFormula>& written : {sensitivity, specificity}) {
        if (written) found.push_back(expr::parse_formula(written->text, written->place));
    }
    return found;
}

StudyFile read_study_file(const std::string& path, InputFiles& files) {
    using E = const Entry&;
    const Entry root = parse_toml(files.text(path));
    StudyFile study;
    const bool is_outside = is_for_outside_simulator(root);
    // Statistics may have any scale and sign, which chi-square does not allow for.
    if (is_outside) study.fit.distance = "euclidean";
    const auto read_scenarios = [&](E e) {
        for (E scenario : e.as_table())
            study.scenarios.push_back({scenario.key, settings_in(scenario), scenario.place});
    };
    const auto read_derived = [&](E e) {
        for (E quantity : e.as_table()) study.derived.push_back({quantity.key, quantity.as_scalar(), quantity.place});
    };
    // clang-format off
    read_keys(root, {
        {"title", [&](E e) { study.title = e.as_text(); }},
        {"model", [&](E e) { study.model_path = path_beside(path, e.as_text()); study.model_place = e.place; }},
        {"engine", [&](E e) { study.engine = engine::parse_kind(e.as_text(), e.place); }},
        {"start", [&](E e) { study.start = e.as_date(); }},
        {"step", [&](E e) { read_step(e, study); }},
        {"rtol", [&](E e) { study.tolerances.relative = relative_tolerance_in(e); }},
        {"atol", [&](E e) { study.tolerances.absolute = above_zero(e); }},
        {"parameters", [&](E e) { study.parameters = settings_in(e); }},
        {"priors", [&](E e) { read_priors(e, study); }},
        {"derived", read_derived},
        {"units", [&](E e) { study.units = read_units_block(e, path); }},
        {"data", [&](E e) { for (E block : e.as_list()) study.data.push_back(read_data_block(block, path)); }},
        {"statistics", [&](E e) { read_statistics(e, study); }},
        {"scenarios", read_scenarios},
        {"fit", [&](E e) { read_fit(e, study); }},
    });
    // clang-format on
    if (study.model_path.empty() && !is_outside)
        throw InputError({root.place.file, 1}, "the study names no model",
                         "add at the top: model = \"NAME.model\"; or, for a simulator of your own, add [statistics]");
    return study;
}

}  // namespace isard::study
