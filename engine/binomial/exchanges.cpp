#include "engine/binomial/exchanges.hpp"

#include <algorithm>
#include <functional>
#include <numeric>

#include "engine/lanes/instructions.hpp"

namespace isard::engine::binomial {
namespace {

/// Two runs are exchanged only if one has this many times the other's occupied compartments.
constexpr double least_ratio = 1.25;

std::vector<int> occupied_compartments(std::span<Runs* const> groups) {
    std::vector<int> counts(groups.size() * lanes);
    for (std::size_t group = 0; group < groups.size(); ++group) {
        const Layout& layout = groups[group]->plan->layout;
        for (RowId row = layout.compartments; row < layout.variables; ++row) {
            const LaneSet occupied = lanes_where(groups[group]->rows[row]);
            for (std::size_t lane = 0; lane < lanes && occupied != 0; ++lane)
                counts[group * lanes + lane] += has_lane(occupied, lane) ? 1 : 0;
        }
    }
    return counts;
}

}  // namespace

Exchanges exchanges_by_occupancy(std::span<Runs* const> groups) {
    std::vector<int> counts = occupied_compartments(groups);
    const auto count_of = [&](std::size_t slot) { return counts[slot]; };
    std::vector<std::size_t> slots(counts.size());
    std::iota(slots.begin(), slots.end(), 0);
    Exchanges exchanges;
    // Each group in turn gives its fullest runs for the emptiest of the later groups.
    for (std::size_t end = lanes; end < slots.size(); end += lanes) {
        const std::span<std::size_t> own = std::span(slots).subspan(end - lanes, lanes);
        std::vector<std::size_t> later(slots.begin() + static_cast<std::ptrdiff_t>(end), slots.end());
        std::ranges::sort(own, std::greater<>(), count_of);
        std::ranges::stable_sort(later, {}, count_of);
        for (std::size_t i = 0; i < lanes && counts[own[i]] > least_ratio * counts[later[i]]; ++i) {
            exchanges.emplace_back(own[i], later[i]);
            std::swap(counts[own[i]], counts[later[i]]);
        }
    }
    return exchanges;
}

// A row at a time, since a lane at a time would touch a new cache line for every value.
void exchange_rows(const Exchanges& exchanges, std::span<Row* const> tables, std::size_t count) {
    for (std::size_t row = 0; row < count; ++row) {
        for (const auto& [a, b] : exchanges)
            std::swap(tables[a / lanes][row][a % lanes], tables[b / lanes][row][b % lanes]);
    }
}

}  // namespace isard::engine::binomial
