#include "engine/binomial/occupied_step.hpp"

#include <algorithm>
#include <utility>

#include "engine/lanes/instructions.hpp"

namespace isard::engine::binomial {
namespace {

// Narrowing costs up to half a step. These bound its share of the time where compartments keep filling and emptying.
constexpr std::uint32_t steps_between_reviews = 128;
constexpr std::uint32_t most_narrowings = 6;
/// With less than one in this many compartments empty, the whole step is used.
constexpr std::size_t least_saving = 8;

}  // namespace

const StepDraws& OccupiedStep::compute_rates(const StepPlan& plan, Runs& runs) {
    const bool may_all_fill = std::exchange(has_had_event_, false);
    if (runs.streams.step >= next_review_) {
        review(plan, runs);
    } else if (is_narrow_ && !are_zero(runs.rows.data(), may_all_fill ? empty_ : watched_)) {
        narrow(plan, runs);
    }
    if (is_narrow_) {
        program_.run(runs.rows.data());
        return draws_;
    }
    plan.program.run(runs.rows.data());
    return plan;
}

void OccupiedStep::review(const StepPlan& plan, const Runs& runs) {
    const model::FlatModel& model = runs.plan->model;
    next_review_ = runs.streams.step + steps_between_reviews;
    narrowings_ = 0;
    is_narrow_ = false;
    if (!can_skip(plan)) return;
    empty_.clear();
    for (std::size_t i = 0; i < model.compartments.size(); ++i) {
        if (!model.compartments[i].is_pool) empty_.push_back(runs.plan->layout.compartment(i));
    }
    narrow(plan, runs);
}

void OccupiedStep::narrow(const StepPlan& plan, const Runs& runs) {
    is_narrow_ = ++narrowings_ <= most_narrowings;
    if (!is_narrow_) return;
    std::erase_if(empty_, [&](RowId row) { return !are_zero(runs.rows.data(), {&row, 1}); });
    marks_.assign(plan.end_row, Mark::occupied);
    for (const RowId row : empty_) marks_[row] = Mark::empty;
    const auto is_empty = [&](RowId row) { return marks_[row] != Mark::occupied; };
    const auto skipped = std::ranges::count_if(plan.flows.sources, is_empty, &Transitions::Source::animals);
    is_narrow_ = static_cast<std::size_t>(skipped) * least_saving >= plan.flows.sources.size();
    if (!is_narrow_) return;

    program_.propagate(plan.program, runs.plan->layout, runs.rows.data(), empty_, plan.zero);
    watched_.clear();
    draws_.flows.clear_like(plan.flows);
    for (std::size_t i = 0; i < plan.flows.sources.size(); ++i) {
        if (!is_empty(plan.flows.sources[i].animals)) keep_source(plan.flows, i, draws_.flows);
    }
    draws_.births.clear_like(plan.births);
    draws_.mothers.clear();
    for (std::size_t i = 0; i < plan.mothers.size(); ++i) {
        if (is_empty(plan.mothers[i].counted)) continue;
        draws_.mothers.push_back(plan.mothers[i]);
        keep_source(plan.births, i, draws_.births);
    }
    draws_.flows.find_targets();
    draws_.births.find_targets();
    for (const RowId row : plan.recorded) program_.need(row);
    for (const auto* copies : {&plan.pools, &plan.pool_flux}) {
        for (const StepPlan::Copy& copy : *copies) program_.need(copy.from);
    }
    plan.checks.for_each_row([&](RowId row) { program_.need(row); });
    program_.drop_unneeded();
}

void OccupiedStep::keep_source(const Transitions& all, std::size_t index, Transitions& kept) {
    const Transitions::Source& source = all.sources[index];
    const auto first = static_cast<std::uint32_t>(kept.outcomes.size());
    for (std::uint32_t i = source.first_outcome; i < source.end_outcome; ++i) {
        Transitions::Outcome outcome = all.outcomes[i];
        outcome.threshold = program_.need_value_of(outcome.threshold);
        // An outcome that adds nothing to the threshold before it cannot happen.
        if (i > source.first_outcome && outcome.threshold == kept.outcomes.back().threshold) continue;
        kept.outcomes.push_back(outcome);
        if (marks_[outcome.to] != Mark::empty) continue;
        marks_[outcome.to] = Mark::watched;
        watched_.push_back(outcome.to);
    }
    kept.sources.push_back({source.animals, kept.outcomes.back().threshold, first,
                            static_cast<std::uint32_t>(kept.outcomes.size()), source.taken});
}

}  // namespace isard::engine::binomial
