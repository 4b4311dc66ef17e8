#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <vector>

#include "model/strata.hpp"

namespace isard::model {

/// The numbers of some cells, in rising order.
using CellSet = std::vector<std::uint32_t>;

/// One bit for each stratum.
using StrataSet = std::uint32_t;
constexpr StrataSet stratum_bit(std::size_t stratum) { return StrataSet{1} << stratum; }
constexpr bool has_stratum(StrataSet strata, std::size_t stratum) { return (strata & stratum_bit(stratum)) != 0; }

/// For each stratum, a level or none. An animal has all; a pool or an observable may have none.
struct Levels {
    std::uint32_t cell = 0;  ///< the first that has these levels
    StrataSet strata = 0;    ///< those that have a level

    /// A number that no other levels have.
    [[nodiscard]] std::uint64_t key() const { return std::uint64_t{strata} << 32U | cell; }
    bool operator==(const Levels&) const = default;
};

StrataSet all_strata(const Strata& strata);
Levels levels_of(const Strata& strata, std::size_t cell);
std::optional<std::size_t> level_in(const Strata& strata, Levels levels, std::size_t stratum);
/// With that level, in place of any other of its stratum.
Levels with_level(const Strata& strata, Levels levels, Level level);
/// Without the levels of any other strata.
Levels only(const Strata& strata, Levels levels, StrataSet kept);
/// By the first stratum in which they differ, where no level comes first.
bool comes_before(const Strata& strata, Levels a, Levels b);

/// The cells that have all these levels.
CellSet cells_with(const Strata& strata, Levels levels);
/// The levels that all these cells share. There must be one cell or more.
Levels common_levels(const Strata& strata, const CellSet& cells);
/// The strata in which a change of level alone can take a cell out of the set.
StrataSet strata_dividing(const Strata& strata, const CellSet& cells);
/// The positions in `held` of what lies in any of the cells, in rising order. `held` lists levels of the strata
/// `spanned`, each by its first cell.
std::vector<std::size_t> positions_within(const Strata& strata, const CellSet& held, StrataSet spanned,
                                          const CellSet& cells);

}  // namespace isard::model
