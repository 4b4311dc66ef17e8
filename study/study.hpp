#pragma once

#include <optional>

#include "data/survey.hpp"
#include "study/study_file.hpp"

namespace isard::study {

/// What the command line says, which goes before the study file.
struct Overrides {
    std::vector<std::string> sets;  ///< each NAME=VALUE; it fixes even a parameter that has a prior
    std::string engine;
    std::string step;
};

struct Dataset {
    DataBlock block;
    ObservationModel observation_model;
    data::Survey survey;
};

/// A model with all that a study file says of it, read and checked. A model file alone is a study that says nothing.
struct Study {
    /// A path that ends in .toml is a study file, and any other is a model.
    static Study read(const std::string& path, InputFiles& files, const Overrides& overrides = {});

    /// Takes flags for a study that is already read. It leaves the priors as they are.
    void apply(const Overrides& overrides);

    /// With the study's values and step.
    [[nodiscard]] model::FlatModel flatten(const std::vector<std::string>& free,
                                           std::vector<model::OutputRequest> outputs) const;
    /// Its own, and then `more`.
    [[nodiscard]] inference::DerivedQuantities derived_quantities(const std::vector<DerivedFormula>& more = {}) const;
    /// The model's observables, or else its states and pools.
    [[nodiscard]] std::vector<std::string> observables() const;
    /// The model's observables, states and pools.
    [[nodiscard]] std::vector<std::string> all_quantities() const;
    /// Each time at which something was observed, once, in rising order.
    [[nodiscard]] std::vector<double> observation_times() const;
    /// An InputError unless the model has that observable, state or pool.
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
    std::vector<model::Setting> settings;
    priors::JointPrior prior;
    std::vector<DerivedFormula> derived;
    std::vector<Dataset> data;
    std::vector<Scenario> scenarios;
    inference::Settings fit;
    bool gives_simulations = false;  ///< if not, those in `fit` are the default
    Messages messages;               ///< on the data and the priors
};

bool is_study_path(const std::string& path);

}  // namespace isard::study
