#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "model/flat_model.hpp"
#include "model/strata.hpp"
#include "support/input_files.hpp"

namespace isard::model {

/// A parameter as a user named it, in any spelling.
struct ParameterName {
    std::string text;
    Place place;
};

/// Replaces a parameter's value by a formula of numbers or a date.
struct Setting {
    ParameterName name;
    std::string value;
};

/// What a run should report.
struct OutputRequest {
    std::string formula;                 ///< an observable, or any formula of the model's names
    std::vector<std::string> selection;  ///< levels and groups, all of which narrow it
    Place place;
};

/// One for each name, over all cells.
std::vector<OutputRequest> outputs_named(const std::vector<std::string>& names);

struct FlattenRequest {
    std::vector<ParameterName> free;  ///< left as inputs, in this order, whatever the settings say
    std::vector<Setting> settings;    ///< a later one replaces an earlier
    std::vector<OutputRequest> outputs;
    std::optional<double> step;
    Tolerances tolerances;
};

struct ParameterInfo {
    std::string name;  ///< canonical
    double value = 0;
    bool is_date = false;
    bool is_derived = false;  ///< its formula uses other parameters
    Place place;
};

struct Definitions;

/// A model file, read and checked. Copies are cheap, and every fault is an InputError.
class Model {
public:
    /// `start` replaces the model's.
    static Model read(const std::string& path, InputFiles& files, std::optional<Date> start = {},
                      const Place& asked_at = {});
    static Model from_text(const std::string& text, const std::string& name = "model");

    [[nodiscard]] const Timeline& timeline() const;
    /// Whether its steps are part of the model, and stand for no continuous time.
    [[nodiscard]] bool is_discrete() const;
    [[nodiscard]] const Strata& strata() const;
    [[nodiscard]] std::vector<std::string> groups() const;
    [[nodiscard]] std::vector<std::string> states() const;
    [[nodiscard]] std::vector<std::string> pools() const;
    [[nodiscard]] std::vector<std::string> infected() const;
    [[nodiscard]] std::vector<std::string> observables() const;
    /// All parameters in file order, with their values under the settings.
    [[nodiscard]] std::vector<ParameterInfo> parameters(const std::vector<Setting>& settings = {}) const;
    /// The canonical name of an existing parameter.
    [[nodiscard]] std::string find_parameter(const ParameterName& name) const;

    [[nodiscard]] FlatModel flatten(const FlattenRequest& request) const;

private:
    explicit Model(std::shared_ptr<const Definitions> definitions);

    std::shared_ptr<const Definitions> definitions_;
};

}  // namespace isard::model
