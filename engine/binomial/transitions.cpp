#include "engine/binomial/transitions.hpp"

#include <algorithm>

namespace isard::engine::binomial {

void Transitions::find_targets() {
    const auto offset = [](RowId row) { return static_cast<std::uint32_t>(row * sizeof(Row)); };
    for (const Source& source : sources) {
        Target& target = targets.emplace_back(Target{source.taken, offset(source.animals), offset(source.hazard)});
        for (std::uint32_t i = 0; i < target.to.size(); ++i) {
            const Outcome& outcome = outcomes[std::min(source.first_outcome + i, source.end_outcome - 1)];
            target.thresholds.at(i) = offset(outcome.threshold);
            target.to.at(i) = outcome.to == unused ? 0 : offset(outcome.to);
            target.tallies.at(i) = outcome.tally == unused ? 0 : offset(outcome.tally);
        }
        target.first_outcome = source.first_outcome;
        most_outcomes = std::max(most_outcomes, source.end_outcome - source.first_outcome);
    }
    has_tallies = std::ranges::any_of(outcomes, [&](const Outcome& outcome) { return outcome.tally != unused; });
}

void Transitions::clear_like(const Transitions& other) {
    sources.clear();
    outcomes.clear();
    targets.clear();
    most_outcomes = 0;
    unused = other.unused;
    busy_from = other.busy_from;
    whole_phase = other.whole_phase;
    hit_phase = other.hit_phase;
}

}  // namespace isard::engine::binomial
