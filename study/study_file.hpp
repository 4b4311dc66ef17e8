#pragma once

#include <optional>

#include "data/source.hpp"
#include "engine/engine.hpp"
#include "inference/settings.hpp"
#include "model/model.hpp"
#include "priors/joint_prior.hpp"
#include "study/derived.hpp"
#include "study/observation_model.hpp"

namespace isard::study {

struct WrittenFormula {
    std::string text;
    Place place;
};

struct DataBlock {
    data::Source source;
    Place observe_place;
    std::optional<ObservationModel> observation_model;
    double weight = 1;
    bool is_synthetic = false;
    std::optional<WrittenFormula> sensitivity;
    std::optional<WrittenFormula> specificity;

    /// Those of its noise and its test.
    [[nodiscard]] std::vector<expr::Syntax> formulas() const;
};

struct UnitsBlock {
    std::string column;
    Place place;
    data::TableKeys file;  ///< without a path if they have no table
};

struct Scenario {
    std::string name;
    std::vector<model::Setting> settings;
    Place place;
};

/// An observed value, which an outside simulator gives under the same name.
struct Statistic {
    std::string name;
    double value = 0;
};

/// A study file as it was written, before its model is read.
struct StudyFile {
    std::string title;
    std::string model_path;
    Place model_place;
    engine::Kind engine = engine::Kind::binomial;
    std::optional<Date> start;
    std::optional<double> step;
    bool is_step_automatic = false;
    model::Tolerances tolerances;
    std::vector<model::Setting> parameters;
    std::vector<model::Setting> priors;  ///< in file order, each with its prior's text as the value
    std::vector<priors::Constraint> constraints;
    std::vector<DerivedFormula> derived;  ///< in file order
    std::optional<UnitsBlock> units;
    std::vector<DataBlock> data;
    std::vector<Statistic> statistics;  ///< in place of a model and data
    bool has_synthetic_statistics = false;
    std::vector<Scenario> scenarios;  ///< in file order
    inference::Settings fit;
    bool gives_simulations = false;
};

StudyFile read_study_file(const std::string& path, InputFiles& files);

}  // namespace isard::study
