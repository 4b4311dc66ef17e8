#pragma once

#include <optional>
#include <string_view>

namespace isard {

enum class DecimalMark { point, comma };

/// Reads a finite number exactly as C writes it.
std::optional<double> plain_number(std::string_view text);

/// A number as people write it, under each decimal mark. The other mark, spaces and apostrophes may group thousands.
struct WrittenNumber {
    explicit WrittenNumber(std::string_view text);

    [[nodiscard]] bool is_number() const { return with_point || with_comma; }
    /// As 1,234 is.
    [[nodiscard]] bool is_ambiguous() const { return with_point && with_comma && *with_point != *with_comma; }
    /// The mark, if it can be read with one only.
    [[nodiscard]] std::optional<DecimalMark> evidence() const;
    /// `mark` counts only if it is ambiguous.
    [[nodiscard]] std::optional<double> value(std::optional<DecimalMark> mark) const;

    std::optional<double> with_point;
    std::optional<double> with_comma;
};

}  // namespace isard
