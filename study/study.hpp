#pragma once

#include <optional>

#include "study/dataset.hpp"
#include "study/parameter_keys.hpp"
#include "study/unit.hpp"

namespace isard::study {

/// What the command line says, which goes before the study file.
struct Overrides {
    std::vector<std::string> sets;  ///< each NAME=VALUE; it fixes even a parameter that has a prior
    std::string engine;
    std::string step;
    std::string unit;            ///< for a command that runs one unit
    std::optional<int> streams;  ///< those of a stored fit

    [[nodiscard]] std::vector<model::Setting> settings() const;
};

/// A model with all that a study file says of it, read and checked. A model file alone is a study that says nothing.
struct Study {
    /// A path that ends in .toml is a study file, and any other is a model.
    static Study read(const std::string& path, InputFiles& files, const Overrides& overrides = {});

    /// Takes flags for a study that is already read. It leaves the priors as they are.
    void apply(const Overrides& overrides);

    /// If not, its simulator is another program, and `model` holds only the params that the study names.
    [[nodiscard]] bool has_model() const { return statistics.empty(); }
    /// An InputError if not.
    void require_model() const;
    [[nodiscard]] bool has_units() const { return !unit_column.empty(); }
    /// The new one too. Any other name is an InputError.
    [[nodiscard]] const Unit& unit_named(const std::string& name, const Place& place = {}) const;
    /// A study of that unit alone, in its own time, with its values and data. Its priors are each the marginal one.
    [[nodiscard]] Study of_unit(const Unit& unit) const;
    /// The values of that unit's fitted parameters, from those of the study, one run after another.
    [[nodiscard]] std::vector<double> values_in(const Unit& unit, std::span<const double> parameters) const;

    /// An InputError unless the model has that param, and the study its unit.
    [[nodiscard]] const KeyedParam& checked(const KeyedParam& param) const;
    [[nodiscard]] std::vector<KeyedParam> params_named(const model::ParameterName& key) const;
    /// Each param that those settings name, with its value. The more specific come later, and so hold.
    [[nodiscard]] std::vector<std::pair<KeyedParam, std::string>> values_named(
        const std::vector<model::Setting>& given) const;

    /// Makes room for the stages that those values of those parameters need. They are one run after another.
    void allow_for(const std::vector<std::string>& names, std::span<const double> values);
    /// With the study's values and step. With units, it needs a study from of_unit().
    [[nodiscard]] model::FlatModel flatten(const std::vector<std::string>& free,
                                           std::vector<model::OutputRequest> outputs) const;
    /// Its own, and then `more`.
    [[nodiscard]] inference::DerivedQuantities derived_quantities(const std::vector<DerivedFormula>& more = {}) const;
    /// The model's observables, or else its states and pools. Neither list has an observable that needs levels.
    [[nodiscard]] std::vector<std::string> observables() const;
    /// The model's observables, states and pools.
    [[nodiscard]] std::vector<std::string> all_quantities() const;
    /// Each time at which something was observed, once, in rising order.
    [[nodiscard]] std::vector<double> observation_times() const;
    /// An InputError unless the model has that observable, state, pool or flow.
    void require_observable(const std::string& name, const Place& place = {}) const;
    /// Reads a number, a formula of numbers or a date. One before the start is an InputError.
    [[nodiscard]] double time_from(const std::string& text) const;

    std::string path;
    bool is_model_alone = false;
    std::string title;
    model::Model model;
    engine::Kind engine = engine::Kind::binomial;
    std::optional<double> step;
    bool is_step_automatic = false;  ///< the command is to choose `step`
    model::Tolerances tolerances;
    std::optional<int> streams;
    std::vector<model::Setting> settings;  ///< with units, each has its own instead
    std::map<std::string, model::ValueRange>
        ranges;  ///< of parameters drawn from a posterior, in place of their priors'
    priors::JointPrior prior;
    std::vector<Place> prior_places;                   ///< of each parameter, and then of those of the new unit
    std::optional<Place> priors_tied_at;               ///< the first line that makes them depend on each other
    std::vector<std::vector<std::string>> dirichlets;  ///< the shares of each
    std::string unit_column;
    std::string unit_name;  ///< if it comes from of_unit()
    std::vector<Unit> units;
    std::optional<Unit> new_unit;
    priors::JointPrior prior_with_new_unit;
    std::vector<DerivedFormula> derived;
    std::vector<Dataset> data;
    std::vector<Statistic> statistics;
    bool has_synthetic_statistics = false;
    std::vector<Scenario> scenarios;
    inference::Settings fit;
    bool gives_simulations = false;  ///< if not, those in `fit` are the default
    Messages messages;               ///< on the data and the priors
    Messages table_messages;         ///< on the series, the tables of values and units, and the movements
};

bool is_study_path(const std::string& path);

}  // namespace isard::study
