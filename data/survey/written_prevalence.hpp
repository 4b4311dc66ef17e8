#pragma once

#include <string>
#include <string_view>

namespace isard::data {

/// The parts of a cell such as 15, 14.4%, 3/20, 3/20 (15%) or 15 (14.4). An interval in brackets is left out.
struct WrittenPrevalence {
    explicit WrittenPrevalence(std::string_view text);

    std::string number;
    std::string tested;  ///< of a fraction
    std::string beside;  ///< a second number, in brackets
    bool is_percent = false;
};

}  // namespace isard::data
