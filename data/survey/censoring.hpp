#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace isard::data {

/// What a value such as <5 says: the measurement was on that side of it.
struct Censoring {
    bool is_below = true;
    bool may_equal = false;

    [[nodiscard]] std::string sign() const { return std::string(is_below ? "<" : ">") + (may_equal ? "=" : ""); }
};

/// Such as "<5".
struct CensoredText {
    static std::optional<CensoredText> parse(std::string_view text);

    Censoring side;
    std::string number;
};

}  // namespace isard::data
