#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "data/incidence.hpp"
#include "data/table/keys.hpp"

namespace isard::data {

/// What a survey may speak of, from its model.
struct Vocabulary {
    struct Stratum {
        std::string name;
        std::vector<std::string> levels;
    };
    Timeline timeline;
    std::vector<Stratum> strata;
    std::vector<std::string> groups;
    std::string unit_column;  ///< empty without units
    std::map<std::string, Timeline>
        units;  ///< those of their table, each with its own start. Without a table, any name is a unit

    [[nodiscard]] const Timeline& timeline_of(const std::string& unit) const {
        const auto found = units.find(unit);
        return found == units.end() ? timeline : found->second;
    }
};

/// When a titre is positive.
struct Cutoff {
    double value = 0;
    bool is_positive_above = true;
    bool is_positive_at = true;
};

/// One [[data]] block's instructions for reading its file.
struct Source : TableKeys {
    enum class Pool { none, month, year };
    enum class Combine { none, sum, mean };
    struct Bin {
        double from;
        std::string level;
    };
    /// A table with a column for each time, level or unit.
    struct Wide {
        std::string axis;
        std::vector<std::string> values;  ///< as the columns' names have them; empty if they need no listing
    };

    /// Those of any table, and a survey's own. They fill this object.
    [[nodiscard]] KeyReaders survey_readers();

    std::string observable;            ///< or the first of the classes
    std::vector<std::string> classes;  ///< of a multinomial table: observables, each with a column of counts
    std::optional<std::string> unit;   ///< of every row, in a table without a column for it
    std::optional<Incidence> incidence;
    std::vector<std::string> noise_columns;        ///< that formulas of its noise read
    bool rows_are_clusters = false;                ///< so they are not pooled
    std::map<std::string, std::vector<Bin>> bins;  ///< rising, by stratum
    std::optional<Cutoff> cutoff;
    Pool pool = Pool::none;
    std::optional<Combine> combine;   ///< for values of the same time and levels
    bool counts_rows = false;         ///< each row is one case
    std::vector<std::string> period;  ///< the first and the last date or time to use, if given
    std::optional<Wide> wide;
};

}  // namespace isard::data
