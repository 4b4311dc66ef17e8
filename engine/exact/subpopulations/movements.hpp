#pragma once

#include <array>
#include <optional>
#include <vector>

#include "engine/exact/subpopulations/jumps.hpp"

namespace isard::engine::subpopulations {

/// Rows of movements wait here until something needs the runs' counts. Only the order of each herd's own rows matters,
/// so they are then carried out in an order that stays with a herd while it is in the cache. That changes no bit.
class MovementQueue {
public:
    MovementQueue(const Plan& plan, Runs& runs, Jumps& jumps) : plan_(plan), runs_(runs), jumps_(jumps) {}

    /// Adds the rows of that event's table at its time with that number. All runs must be at `now`.
    void add(std::size_t event, std::size_t time, double now);
    /// Carries out all the rows. It advances only the subpopulations that they touch.
    void flush();

private:
    /// It repeats what is needed of its row, since the table is mostly out of the cache.
    struct Entry {
        double time;
        double count;
        std::optional<std::uint32_t> from;
        std::optional<std::uint32_t> to;
        std::uint32_t event;
        std::uint32_t row;
        std::array<std::uint32_t, 2> herds;  ///< the same twice, if it has only one
    };
    /// An entry in the list of one of its herds.
    struct Turn {
        std::uint32_t entry;
        std::uint32_t other_herd;
    };

    void list_turns();
    void choose_order();
    void fetch_ahead(std::size_t position) const;
    void carry_out(const Entry& entry);
    void note_too_many(const Entry& entry, LaneSet overfull);

    const Plan& plan_;
    Runs& runs_;
    Jumps& jumps_;
    std::vector<Entry> entries_;
    std::vector<Turn> turns_;                ///< herd by herd, each list with an empty turn at its end
    std::vector<std::uint32_t> next_turns_;  ///< of each herd
    std::vector<std::uint32_t> order_;
};

}  // namespace isard::engine::subpopulations
