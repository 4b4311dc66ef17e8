#include "engine/exact/subpopulations/movements.hpp"

#include <algorithm>
#include <numeric>

#include "engine/lanes/instructions.hpp"
#include "engine/lanes/movements.hpp"
#include "engine/run_errors.hpp"

namespace isard::engine::subpopulations {
namespace {

/// More animals than this are picked faster in bulk, one lane at a time.
constexpr double most_picked_singly = 512;
/// A longer queue would itself fall out of the cache.
constexpr std::size_t most_rows_per_herd = 16;

constexpr std::uint32_t no_entry = ~std::uint32_t{0};

template <class Visit>
void for_each_touched(const Plan::MovementGroups& groups, std::optional<std::uint32_t> from,
                      std::optional<std::uint32_t> to, const Visit& visit) {
    if (from) std::ranges::for_each(groups.subpopulations[*from], visit);
    if (to) std::ranges::for_each(groups.subpopulations[*to], visit);
}

}  // namespace

void MovementQueue::add(std::size_t event, std::size_t time, double now) {
    if (runs_.alive == 0) return;
    const std::vector<model::Movements::Row>& rows = *plan_.model.events[event].movements.value().rows;
    const std::vector<std::size_t>& first_rows = plan_.events[event].first_rows;
    const std::vector<std::uint32_t>& herds = plan_.movement_groups[event].herds;
    for (std::size_t i = first_rows[time]; i < first_rows[time + 1]; ++i) {
        const model::Movements::Row& row = rows[i];
        const std::uint32_t source = row.from ? *row.from : row.to.value();
        const std::array ends = {herds[source], herds[row.to.value_or(source)]};
        entries_.push_back(
            {now, row.count, row.from, row.to, static_cast<std::uint32_t>(event), static_cast<std::uint32_t>(i), ends});
    }
    if (entries_.size() > most_rows_per_herd * plan_.herd_count) flush();
}

void MovementQueue::flush() {
    if (entries_.empty()) return;
    list_turns();
    choose_order();
    for (std::size_t position = 0; position < order_.size(); ++position) {
        fetch_ahead(position);
        carry_out(entries_[order_[position]]);
    }
    entries_.clear();
    jumps_.fail_by_earliest_faults();
}

/// A counting sort, which fills each herd's list from its end.
void MovementQueue::list_turns() {
    next_turns_.assign(plan_.herd_count, 1);
    for (const Entry& entry : entries_) {
        ++next_turns_[entry.herds[0]];
        if (entry.herds[1] != entry.herds[0]) ++next_turns_[entry.herds[1]];
    }
    std::partial_sum(next_turns_.begin(), next_turns_.end(), next_turns_.begin());
    turns_.resize(next_turns_.back());
    for (std::uint32_t& next : next_turns_) turns_[--next] = {no_entry, 0};
    for (auto i = static_cast<std::uint32_t>(entries_.size()); i-- > 0;) {
        const auto [first, second] = entries_[i].herds;
        turns_[--next_turns_[first]] = {i, second};
        if (second != first) turns_[--next_turns_[second]] = {i, first};
    }
}

/// An entry is ready when it is next for both its herds. Each herd goes on until it must wait for another.
void MovementQueue::choose_order() {
    order_.clear();
    std::vector<std::uint32_t> pending;
    for (std::uint32_t start = 0; start < plan_.herd_count; ++start) {
        for (pending.push_back(start); !pending.empty();) {
            const std::uint32_t herd = pending.back();
            pending.pop_back();
            for (std::uint32_t& next = next_turns_[herd]; turns_[next].entry != no_entry; ++next) {
                const auto [entry, other] = turns_[next];
                if (other != herd) {
                    if (turns_[next_turns_[other]].entry != entry) break;
                    ++next_turns_[other];
                    pending.push_back(other);
                }
                order_.push_back(entry);
            }
        }
    }
}

void MovementQueue::fetch_ahead(std::size_t position) const {
    constexpr std::size_t herds_ahead = 2;
    constexpr std::size_t entries_ahead = 12;
    if (position + entries_ahead >= order_.size()) return;
    const Entry& later = entries_[order_[position + entries_ahead]];
    __builtin_prefetch(&later.time);
    __builtin_prefetch(&later.herds);
    const Entry& entry = entries_[order_[position + herds_ahead]];
    const auto& fetched = entries_[order_[position + herds_ahead - 1]].herds;
    const auto unless_fetched = [&](std::optional<std::uint32_t> group, std::uint32_t herd) {
        return herd == fetched[0] || herd == fetched[1] ? std::nullopt : group;
    };
    for_each_touched(plan_.movement_groups[entry.event], unless_fetched(entry.from, entry.herds[0]),
                     unless_fetched(entry.to, entry.herds[1]),
                     [&](std::size_t subpopulation) { prefetch(runs_, plan_, subpopulation); });
}

void MovementQueue::carry_out(const Entry& entry) {
    const model::Movements& movements = plan_.model.events[entry.event].movements.value();
    const model::Movements::Row& row = (*movements.rows)[entry.row];
    const Plan::MovementGroups& groups = plan_.movement_groups[entry.event];
    for_each_touched(groups, entry.from, entry.to,
                     [&](std::size_t touched) { jumps_.advance_to_change(touched, entry.time); });

    const auto rows_of = [&](std::optional<std::uint32_t> group) {
        return group ? groups.rows[*group] : std::span<const RowId>();
    };
    const std::uint64_t seed = runs_.streams.key + plan_.events[entry.event].first_site;
    const Move move{rows_of(entry.from), rows_of(entry.to), entry.count, stream_key(seed, Purpose::process), entry.row};
    LaneMover mover(runs_, movements);
    if (entry.from && entry.count > most_picked_singly) {
        for_each_lane(runs_.alive, [&](std::size_t lane) {
            RandomStream random(seed, Purpose::process, runs_.streams.simulations[lane], entry.row);
            mover.move(row, lane, random);
        });
        return note_too_many(entry, runs_.alive & lanes_outside(runs_.rows.data(), move.to, 0, max_count));
    }
    Row held;
    const MoveFaults faults = move_animals(runs_, plan_, move, runs_.alive, held);
    for_each_lane(faults.too_few, [&](std::size_t lane) { mover.count_shortfall(row, lane, held[lane]); });
    note_too_many(entry, faults.too_many);
}

void MovementQueue::note_too_many(const Entry& entry, LaneSet overfull) {
    for_each_lane(overfull, [&](std::size_t lane) {
        for (const RowId row : plan_.movement_groups[entry.event].rows[entry.to.value()]) {
            if (runs_.rows[row][lane] <= max_count) continue;
            const model::Compartment& compartment = plan_.model.compartments[row - plan_.layout.compartments];
            jumps_.note_fault(
                lane, {runs_.positions[lane], entry.time, compartment.place, too_many(compartment, max_count)}, row);
        }
    });
}

}  // namespace isard::engine::subpopulations
