#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "support/name_index.hpp"

namespace isard::model {

struct Stratum {
    std::string name;
    std::vector<std::string> levels;
};

struct Level {
    std::size_t stratum = 0;
    std::size_t index = 0;

    bool operator==(const Level&) const = default;
};

/// The strata, crossed into cells. A model without strata has one cell.
class Strata {
public:
    Strata() = default;
    explicit Strata(std::vector<Stratum> strata);

    [[nodiscard]] const std::vector<Stratum>& all() const { return strata_; }
    [[nodiscard]] std::size_t cell_count() const { return cell_count_; }
    [[nodiscard]] std::optional<std::size_t> find_stratum(std::string_view name) const;
    [[nodiscard]] std::optional<Level> find_level(const std::string& name) const;
    /// The one level whose name differs from it at most by case and accents.
    [[nodiscard]] std::optional<Level> find_folded_level(const std::string& name) const;
    /// The levels in a range such as "a1 .. a4". Any other text is one word.
    [[nodiscard]] std::vector<std::string> words_in(const std::string& term) const;
    [[nodiscard]] std::size_t level_in(std::size_t cell, std::size_t stratum) const;
    /// The cell that differs from `cell` only by having that level.
    [[nodiscard]] std::size_t with_level(std::size_t cell, Level level) const;

private:
    [[nodiscard]] std::optional<Level> level_numbered(std::optional<std::size_t> number) const;

    std::vector<Stratum> strata_;
    std::vector<std::size_t> strides_;
    NameIndex level_names_;  ///< of one stratum after another
    std::size_t cell_count_ = 1;
};

}  // namespace isard::model
