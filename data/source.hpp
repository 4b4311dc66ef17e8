#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "data/dates.hpp"
#include "support/error.hpp"
#include "support/numbers.hpp"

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
};

/// When a titre is positive.
struct Cutoff {
    double value = 0;
    bool is_positive_above = true;
    bool is_positive_at = true;
};

/// One [[data]] block's instructions for reading its file.
struct Source {
    enum class Pool { none, month, year };
    struct Bin {
        double from;
        std::string level;
    };

    std::string path;
    Place place;
    std::string observable;
    std::optional<DayOfYear> on;
    std::map<std::string, std::string> columns;                        ///< the file's name, by role or stratum
    std::map<std::string, std::vector<std::string>> where;             ///< by the file's column
    std::map<std::string, std::map<std::string, std::string>> recode;  ///< by role, stratum or column
    std::map<std::string, std::vector<Bin>> bins;                      ///< rising, by stratum
    std::vector<std::string> missing;
    std::string sheet;
    std::string encoding;
    std::optional<DateOrder> date_order;
    bool times_are_numbers = false;
    std::optional<DecimalMark> decimal;
    std::optional<Cutoff> cutoff;
    Pool pool = Pool::none;
};

}  // namespace isard::data
