#include "data/survey/written_prevalence.hpp"

#include <optional>
#include <tuple>

#include "data/table/cell_words.hpp"
#include "support/numbers.hpp"
#include "support/text.hpp"

namespace isard::data {
namespace {

std::string without_percent_sign(std::string_view text) {
    return std::string(trimmed(text.ends_with('%') ? text.substr(0, text.size() - 1) : text));
}

std::optional<std::pair<std::string, std::string>> fraction_in(std::string_view text) {
    for (const std::string_view mark : {"/", " out of ", " of "}) {
        const std::size_t at = text.find(mark);
        if (at == std::string_view::npos) continue;
        std::pair parts(std::string(trimmed(text.substr(0, at))), std::string(trimmed(text.substr(at + mark.size()))));
        if (WrittenNumber(parts.first).is_number() && WrittenNumber(parts.second).is_number()) return parts;
    }
    return std::nullopt;
}

}  // namespace

WrittenPrevalence::WrittenPrevalence(std::string_view text) {
    const std::size_t open =
        text.ends_with(')') || text.ends_with(']') ? text.find_first_of("([") : std::string_view::npos;
    const std::string_view first = trimmed(text.substr(0, open));
    const std::string_view inside =
        open == std::string_view::npos ? "" : trimmed(text.substr(open + 1, text.size() - open - 2));
    const auto fraction = fraction_in(first) ? fraction_in(first) : fraction_in(inside);
    if (fraction) {
        std::tie(number, tested) = *fraction;
        return;
    }
    number = without_percent_sign(first);
    is_percent = first.ends_with('%');
    if (WrittenNumber(without_percent_sign(inside)).is_number()) {
        beside = without_percent_sign(inside);
    } else if (!inside.empty() && !has_digit(inside)) {
        number = text;
    }
}

}  // namespace isard::data
