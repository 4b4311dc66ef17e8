#include "engine/exact/source_lists.hpp"

#include <algorithm>

#include "engine/lanes/instructions.hpp"
#include "support/sorting.hpp"

namespace isard::engine::exact {

SourceLists::SourceLists(const continuous::Plan& plan, const Row* rows) : plan_(plan), rows_(rows) {
    for (List& list : lists_) list.is_left_out.resize(plan.jumps->formulas->end_row);
    for (const continuous::JumpPlan::Source& source : plan.jumps->sources) {
        if (!source.has_constant_rate) rates_.push_back(source.rate);
    }
    sort_without_repeats(rates_);
}

void SourceLists::review(RowId row) {
    LaneSet not_zero = lanes_where(rows_[row]);
    for (List& list : lists_) {
        const std::uint32_t is_zero = (not_zero & whole_part) == 0 ? 1 : 0;
        list.is_out_of_date |= is_zero != list.is_left_out[row];
        list.is_left_out[row] = is_zero;
        not_zero >>= part;
    }
}

void SourceLists::review_counts() {
    for (RowId row = plan_.layout.compartments; row < plan_.layout.variables; ++row) review(row);
}

void SourceLists::review_rates() {
    for (const RowId row : rates_) review(row);
}

void SourceLists::restore_rates(std::size_t first) {
    List& list = lists_[first / part];
    for (const RowId row : list.zero_rates) {
        if ((lanes_where(rows_[row]) >> first & whole_part) != 0) list.is_left_out[row] = 0;
    }
    make_list(first, list);
}

void SourceLists::make_list(std::size_t first, List& list) const {
    const std::vector<continuous::JumpPlan::Source>& sources = plan_.jumps->sources;
    list.terms.clear();
    list.branches.clear();
    list.zero_rates.clear();
    for (std::size_t i = 0; i < sources.size(); ++i) {
        const continuous::JumpPlan::Source& source = sources[i];
        const bool is_compartment = source.count >= plan_.layout.compartments && source.count < plan_.layout.variables;
        if (is_compartment && list.is_left_out[source.count] != 0) continue;
        if (list.is_left_out[source.rate] != 0) {
            list.zero_rates.push_back(source.rate);
            continue;
        }
        // All parts read a constant in the same place, so that it takes less of the cache.
        const std::size_t rate_lane = source.has_constant_rate ? source.rate * part % lanes : first;
        list.terms.push_back({&rows_[source.count][first], &rows_[source.rate][rate_lane]});
        Branches& branches = list.branches.emplace_back();
        branches.counts = list.terms.back().counts;
        std::ranges::transform(source.thresholds, branches.rates.begin(), [&](RowId rate) {
            return rate == source.rate ? list.terms.back().rates : &rows_[rate][first];
        });
        branches.outcomes = &plan_.jumps->outcomes[i * plan_.jumps->most_outcomes];
    }
    sort_without_repeats(list.zero_rates);
    list.is_out_of_date = false;
}

}  // namespace isard::engine::exact
