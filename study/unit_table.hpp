#pragma once

#include "study/study_file.hpp"

namespace isard::study {

/// The file of a [units] block.
struct UnitTable {
    struct Row {
        std::string name;
        Place place;
        std::optional<Date> start;
        std::vector<std::optional<std::string>>
            values;  ///< a number or a date for each param, unless the cell is empty
    };

    /// Every fault is an InputError at its line.
    static UnitTable read(const UnitsBlock& block, std::optional<Date> start_of_study, InputFiles& files);
    /// Gives a column the model's spelling of its name, where only case or accents differ, and a date's param dates.
    void match_with(const model::Model& model);

    [[nodiscard]] std::optional<Date> earliest_start() const;
    /// For a new unit: the median of each column.
    [[nodiscard]] Row typical_row() const;

    std::vector<model::ParameterName> params;   ///< its other columns
    std::vector<model::ParameterName> remarks;  ///< its columns of words
    std::vector<Row> rows;
    Messages messages;

private:
    std::vector<std::vector<std::optional<std::string>>> serial_dates_;  ///< for each param whose numbers may be dates
    bool has_serial_starts_ = false;
};

/// An InputError unless it can stand in a parameter's brackets.
void check_unit_name(const std::string& name, const std::string& column, const Place& place);

}  // namespace isard::study
