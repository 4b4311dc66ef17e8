#include "data/survey/censoring.hpp"

#include <array>

#include "support/text.hpp"

namespace isard::data {

std::optional<CensoredText> CensoredText::parse(std::string_view text) {
    struct Sign {
        std::string_view text;
        Censoring side;
    };
    constexpr std::array<Sign, 6> signs = {{{"<=", {true, true}},
                                            {"≤", {true, true}},
                                            {"<", {true, false}},
                                            {">=", {false, true}},
                                            {"≥", {false, true}},
                                            {">", {false, false}}}};
    for (const Sign& sign : signs) {
        if (text.starts_with(sign.text)) return {{sign.side, std::string(trimmed(text.substr(sign.text.size())))}};
    }
    return std::nullopt;
}

}  // namespace isard::data
