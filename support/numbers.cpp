#include "support/numbers.hpp"

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <string>

namespace isard {
namespace {

std::string with_plain_signs(std::string_view text) {
    constexpr std::array<std::pair<std::string_view, std::string_view>, 6> swaps = {
        {{"\u2212", "-"}, {"\u00A0", " "}, {"\u202F", " "}, {"\u2009", " "}, {"\u2019", " "}, {"'", " "}}};
    std::string plain(text.starts_with('+') && !text.starts_with("+-") ? text.substr(1) : text);
    for (const auto& [from, to] : swaps) {
        for (std::size_t at = 0; (at = plain.find(from, at)) != std::string::npos;) plain.replace(at, from.size(), to);
    }
    // Full-width forms, as East Asian keyboards type them, lie at a fixed distance from the plain ones.
    for (std::size_t at = 0; (at = plain.find("\xEF\xBC", at)) != std::string::npos && at + 2 < plain.size(); ++at)
        plain.replace(at, 3, 1, static_cast<char>(static_cast<unsigned char>(plain[at + 2]) - 0x60));
    return plain;
}

std::optional<double> read_with(std::string text, char decimal_mark, char group_mark) {
    const std::size_t first = text.starts_with('-') ? 1 : 0;
    const std::size_t end = std::min(text.find_first_of(std::string{decimal_mark, 'e', 'E'}), text.size());
    const std::size_t gap = text.find_first_of(std::string{group_mark, ' '});
    if (gap != std::string::npos) {
        if (gap >= end || gap == first || gap > first + 3 || text[first] == '0' || (end - gap) % 4 != 0 ||
            text.find_first_of("eE") != std::string::npos)
            return std::nullopt;
        const char used = text[gap];
        for (std::size_t at = end; at > gap; text.erase(at, 1)) {
            if (text[at -= 4] != used) return std::nullopt;
        }
        if (text.find(group_mark) != std::string::npos) return std::nullopt;
    }
    std::ranges::replace(text, decimal_mark, '.');
    return plain_number(text);
}

}  // namespace

std::optional<double> plain_number(std::string_view text) {
    double value = 0;
    const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
    const bool is_number = error == std::errc() && end == text.data() + text.size() && std::isfinite(value);
    return is_number ? std::optional(value) : std::nullopt;
}

WrittenNumber::WrittenNumber(std::string_view text) {
    constexpr std::size_t max_length = 100;
    if (text.size() > max_length) return;
    // Most cells of a large table are whole numbers, or dates.
    if (text.find_first_not_of("0123456789-/") == std::string_view::npos) {
        with_point = with_comma = plain_number(text);
        return;
    }
    const std::string plain = with_plain_signs(text);
    with_point = read_with(plain, '.', ',');
    with_comma = read_with(plain, ',', '.');
}

std::optional<DecimalMark> WrittenNumber::evidence() const {
    if (with_point.has_value() == with_comma.has_value()) return std::nullopt;
    return with_point ? DecimalMark::point : DecimalMark::comma;
}

std::optional<double> WrittenNumber::value(std::optional<DecimalMark> mark) const {
    if (!is_ambiguous()) return with_point ? with_point : with_comma;
    if (!mark) return std::nullopt;
    return mark == DecimalMark::point ? with_point : with_comma;
}

}  // namespace isard
