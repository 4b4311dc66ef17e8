#include "engine/binomial/transitions.hpp"

#include <algorithm>

namespace isard::engine::binomial {
namespace {

std::vector<Transitions::Outcome> find_tallied_arrivals(std::span<const Transitions::Outcome> outcomes, RowId unused) {
    constexpr std::size_t most = 16;
    std::vector<Transitions::Outcome> found;
    for (const Transitions::Outcome& outcome : outcomes) {
        if (outcome.tally == unused || std::ranges::count(found, outcome.to, &Transitions::Outcome::to) > 0) continue;
        const auto differs = [&](const auto& other) { return other.to == outcome.to && other.tally != outcome.tally; };
        if (outcome.to == unused || found.size() == most || std::ranges::any_of(outcomes, differs)) return {};
        found.push_back(outcome);
    }
    return found;
}

}  // namespace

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
    tallied_arrivals = are_tallies_whole ? find_tallied_arrivals(outcomes, unused) : std::vector<Outcome>();
}

void Transitions::clear_like(const Transitions& other) {
    sources.clear();
    outcomes.clear();
    targets.clear();
    most_outcomes = 0;
    unused = other.unused;
    are_tallies_whole = other.are_tallies_whole;
    busy_from = other.busy_from;
    whole_phase = other.whole_phase;
    hit_phase = other.hit_phase;
}

}  // namespace isard::engine::binomial
