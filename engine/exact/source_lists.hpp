#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "engine/continuous/plan.hpp"

namespace isard::engine::exact {

/// A turn takes the lanes in parts of this many, so that their running totals stay in the fastest cache.
inline constexpr std::size_t part = 16;
inline constexpr LaneSet whole_part = all_lanes >> (lanes - part);

/// For each part of the lanes, the sources that may make a jump. One that is empty or has no rate in all those lanes
/// adds exactly 0 to a running total, so to leave it out changes no bit.
class SourceLists {
public:
    SourceLists(const continuous::Plan& plan, const Row* rows);

    struct Term {
        const double* counts;
        const double* rates;
    };
    /// What tells a source's channels apart. Like a term, it points to the part's first lane.
    struct Branches {
        const double* counts;
        std::array<const double*, continuous::JumpPlan::outcome_limit - 1> rates;
        const continuous::JumpPlan::Outcome* outcomes;
    };
    struct List {
        std::vector<Term> terms;
        std::vector<Branches> branches;          ///< of each term
        std::vector<std::uint32_t> is_left_out;  ///< for each row, 1 if it is taken to be 0
        std::vector<RowId> zero_rates;  ///< for which sources are left out; each turn must see that they are still 0
        bool is_out_of_date = true;

        void note_jump_into(RowId row) {
            if (is_left_out[row] == 0) return;
            is_left_out[row] = 0;
            is_out_of_date = true;
        }
    };
    /// Looks which compartments are empty. Call it after anything but a jump has changed the counts.
    void review_counts();
    /// Looks which rates are 0.
    void review_rates();
    /// Call it if one of the part's zero_rates is no longer 0.
    void restore_rates(std::size_t first);
    void note_jump_into(RowId row, std::size_t lane) { lists_[lane / part].note_jump_into(row); }
    /// The list of the part that begins at that lane.
    List& at(std::size_t first) {
        List& list = lists_[first / part];
        if (list.is_out_of_date) make_list(first, list);
        return list;
    }

private:
    void review(RowId row);
    void make_list(std::size_t first, List& list) const;

    const continuous::Plan& plan_;
    const Row* rows_;
    std::vector<RowId> rates_;  ///< each once, and no constant
    std::array<List, lanes / part> lists_;
};

}  // namespace isard::engine::exact
