#include "model/levels.hpp"

#include <algorithm>

#include "support/sorting.hpp"

namespace isard::model {
namespace {

/// Cells that differ only in this stratum and later ones follow each other. Each such run must be made of equal parts,
/// one for each level.
bool divides(const Strata& strata, const CellSet& cells, std::size_t stratum) {
    const std::size_t count = strata.all()[stratum].levels.size();
    const std::size_t stride = strata.with_level(0, {stratum, 1});
    if (cells.size() % count != 0) return true;
    for (std::size_t first = 0, end = 0; first < cells.size(); first = end) {
        const std::size_t beyond = (cells[first] / (stride * count) + 1) * stride * count;
        while (end < cells.size() && cells[end] < beyond) ++end;
        if ((end - first) % count != 0) return true;
        const std::size_t part = (end - first) / count;
        for (std::size_t i = first; i + part < end; ++i) {
            if (cells[i + part] != cells[i] + stride) return true;
        }
    }
    return false;
}

}  // namespace

StrataSet all_strata(const Strata& strata) { return stratum_bit(strata.all().size()) - 1; }

Levels levels_of(const Strata& strata, std::size_t cell) {
    return {static_cast<std::uint32_t>(cell), all_strata(strata)};
}

std::optional<std::size_t> level_in(const Strata& strata, Levels levels, std::size_t stratum) {
    return has_stratum(levels.strata, stratum) ? std::optional(strata.level_in(levels.cell, stratum)) : std::nullopt;
}

Levels with_level(const Strata& strata, Levels levels, Level level) {
    return {static_cast<std::uint32_t>(strata.with_level(levels.cell, level)),
            levels.strata | stratum_bit(level.stratum)};
}

Levels only(const Strata& strata, Levels levels, StrataSet kept) {
    if ((levels.strata & kept) == 0) return {};
    for (std::size_t stratum = 0; stratum < strata.all().size(); ++stratum) {
        if (has_stratum(levels.strata & ~kept, stratum)) levels = with_level(strata, levels, {stratum, 0});
    }
    return {levels.cell, levels.strata & kept};
}

bool comes_before(const Strata& strata, Levels a, Levels b) {
    for (std::size_t stratum = 0; stratum < strata.all().size(); ++stratum) {
        const auto own = level_in(strata, a, stratum);
        const auto other = level_in(strata, b, stratum);
        if (own != other) return own < other;
    }
    return false;
}

CellSet cells_with(const Strata& strata, Levels levels) {
    CellSet cells = {levels.cell};
    for (std::size_t stratum = strata.all().size(); stratum-- > 0;) {
        if (has_stratum(levels.strata, stratum)) continue;
        const std::size_t part = cells.size();
        const auto stride = static_cast<std::uint32_t>(strata.with_level(0, {stratum, 1}));
        cells.resize(part * strata.all()[stratum].levels.size());
        for (std::size_t i = part; i < cells.size(); ++i) cells[i] = cells[i - part] + stride;
    }
    return cells;
}

Levels common_levels(const Strata& strata, const CellSet& cells) {
    StrataSet shared = 0;
    for (std::size_t stratum = 0; stratum < strata.all().size(); ++stratum) {
        const std::size_t first = strata.level_in(cells.front(), stratum);
        if (std::ranges::all_of(cells, [&](std::size_t cell) { return strata.level_in(cell, stratum) == first; }))
            shared |= stratum_bit(stratum);
    }
    return only(strata, levels_of(strata, cells.front()), shared);
}

StrataSet strata_dividing(const Strata& strata, const CellSet& cells) {
    StrataSet dividing = 0;
    for (std::size_t stratum = 0; stratum < strata.all().size() && cells.size() < strata.cell_count(); ++stratum) {
        if (strata.all()[stratum].levels.size() > 1 && divides(strata, cells, stratum))
            dividing |= stratum_bit(stratum);
    }
    return dividing;
}

std::vector<std::size_t> positions_within(const Strata& strata, const CellSet& held, StrataSet spanned,
                                          const CellSet& cells) {
    std::vector<std::size_t> positions;
    if (held.size() == strata.cell_count() && spanned == all_strata(strata)) return {cells.begin(), cells.end()};
    for (const std::size_t cell : cells) {
        const std::uint32_t first = only(strata, levels_of(strata, cell), spanned).cell;
        const auto found = std::ranges::lower_bound(held, first);
        if (found != held.end() && *found == first) positions.push_back(static_cast<std::size_t>(found - held.begin()));
    }
    if (spanned != all_strata(strata)) sort_without_repeats(positions);
    return positions;
}

}  // namespace isard::model
