#pragma once

#include "data/table/wide.hpp"

namespace isard::data {

/// The names of a wide table, each split into a value of the axis and a measure.
struct WideHeader {
    std::size_t row = 0;
    std::vector<std::string> names;
    std::vector<std::size_t> repeated;  ///< the other columns
    std::vector<std::string> values;
    std::vector<std::string> measures;
    std::map<std::pair<std::size_t, std::size_t>, std::size_t> columns;  ///< by value and measure
};

std::optional<WideHeader> find_wide_header(const Sheet& sheet, const WideAxis& axis, bool is_asked_for);

/// Adds the item if it is new.
std::size_t index_in(std::vector<std::string>& items, const std::string& item);

}  // namespace isard::data
