#include "data/workbook/xlsx_text.hpp"

#include <unicode/unistr.h>

#include <charconv>
#include <cstdint>
#include <optional>
#include <utility>

namespace isard::data::workbooks {
namespace {

constexpr std::size_t escape_size = 7;

std::optional<char16_t> leading_escape(std::string_view text) {
    if (text.size() < escape_size || !text.starts_with("_x") || text[escape_size - 1] != '_') return std::nullopt;
    std::uint16_t unit = 0;
    const char* end = text.data() + escape_size - 1;
    if (std::from_chars(text.data() + 2, end, unit, 16).ptr != end) return std::nullopt;
    return unit;
}

}  // namespace

std::string unescaped(std::string_view text) {
    std::string plain;
    for (std::size_t start = 0; (start = text.find("_x")) != std::string_view::npos;) {
        plain += text.substr(0, start);
        text.remove_prefix(start);
        icu::UnicodeString units;  // two escapes in a row may be one character
        for (; const std::optional<char16_t> unit = leading_escape(text); text.remove_prefix(escape_size))
            units.append(*unit);
        if (units.length() > 0) {
            units.toUTF8String(plain);
        } else {
            plain += '_';
            text.remove_prefix(1);
        }
    }
    plain += text;
    return plain;
}

bool RichText::open(std::string_view name) {
    if (name == "t") is_in_run_ = true;
    return name == "t" || name == "r";
}

void RichText::close() {
    if (!std::exchange(is_in_run_, false)) return;
    whole_ += unescaped(run_);
    run_.clear();
}

void RichText::text(std::string_view piece) {
    if (is_in_run_) run_ += piece;
}

std::string RichText::take() { return std::exchange(whole_, {}); }

}  // namespace isard::data::workbooks
