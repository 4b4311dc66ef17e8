#pragma once

#include <map>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "data/table/periods.hpp"
#include "support/numbers.hpp"
#include "support/toml_entry.hpp"

namespace isard::data {

/// The first three are those of DateOrder.
enum class DateFormat { dmy, mdy, ymd, number, my, ym, yw, year };

/// What the user says of how to read a file. Surveys, series, tables of values, units and movements take the same keys.
struct TableKeys {
    using Choices = std::map<std::string, std::vector<std::string>>;  ///< texts of cells, by column

    /// Reads the {...} at the end of a model's line.
    static TableKeys in_model(const std::string& path, const Place& place, const std::string& inline_table);

    /// They fill this object.
    [[nodiscard]] KeyReaders readers();
    /// For a hint, such as: in the study: sheet = "2012"
    [[nodiscard]] std::string advice(const std::string& key, const std::string& other_key = {}) const;

    std::string path;
    Place place;
    bool is_in_model = false;
    std::map<std::string, std::string> columns;  ///< the file's name or position, by role or by a name of the model
    std::set<std::string> unread;                ///< what `columns` sets to false
    Choices where;
    Choices exclude;
    std::map<std::string, std::map<std::string, std::string>> recode;
    std::vector<std::string> missing;
    std::vector<std::string> fill;
    std::string sheet;
    std::string encoding;
    std::optional<DecimalMark> decimal;
    std::optional<DateFormat> date_format;
    std::optional<WeekSystem> weeks;
    std::optional<DayOfYear> on;
    std::optional<DayOfYear> season_starts;
    std::optional<std::string> time;  ///< of every row, as a date or a number, in a table without a column for it
    bool skips_undated = false;
};

/// The text in quotes, as a study must have it.
std::string toml_text(std::string_view text);
/// With quotes only if it needs them.
std::string toml_key(std::string_view name);

}  // namespace isard::data
