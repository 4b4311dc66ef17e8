#include "model/totals.hpp"

#include <algorithm>
#include <utility>

#include "support/sorting.hpp"

namespace isard::model {

using expr::Graph;
using expr::Input;

void Totals::narrow_to(std::optional<CellSet> cells) {
    narrowing_ = std::move(cells);
    known_ = Known();
}

void Totals::add_source(const std::string& flow, Levels levels) {
    sources_[flow].cells[levels.strata].push_back(levels.cell);
}

std::optional<std::size_t> Totals::tally(const std::string& flow, Levels levels) const {
    const auto sources = sources_.find(flow);
    if (sources == sources_.end()) return std::nullopt;
    const auto found = sources->second.tallies.find(levels.key());
    return found == sources->second.tallies.end() ? std::nullopt : std::optional(found->second);
}

NodeId Totals::total(const expr::Syntax& syntax, const Context& context) {
    const Criteria criteria = model_.cells.criteria_of(syntax.selector, context);
    work_.count(criteria.size() * Work::per_cell, syntax.place);
    std::string key = syntax.name + key_of(criteria);
    if (const auto found = known_.find(key); found != known_.end()) return found->second;
    const std::size_t work_before = work_.done();
    const Symbol* symbol = model_.find(syntax.name);
    const bool is_of_all_states = symbol == nullptr && syntax.name == "N";
    std::optional<CellSet> selected;
    if (!criteria.empty() || narrowing_ || is_of_all_states) {
        selected = model_.cells.search(criteria, {{}, narrowing_ ? &*narrowing_ : nullptr}, work_, syntax.place);
        if (selected->empty()) require_a_cell(syntax, key);
    }
    const CellSet* cells = selected ? &*selected : nullptr;
    const std::size_t count = cells != nullptr ? cells->size() : model_.cells.count();
    work_.count(count * Work::per_cell, syntax.place);
    NodeId sum{};
    if (is_of_all_states) {
        sum = of_all_states(selected.value(), syntax.place);
    } else if (symbol != nullptr && symbol->kind == Symbol::Kind::state) {
        sum = of_state(model_.states[symbol->index], cells);
    } else {
        sum = of_events(sources_[symbol == nullptr ? births_tally : syntax.name], cells, syntax.place);
    }
    if (work_.done() - work_before > Work::little) known_.emplace(std::move(key), sum);
    return sum;
}

/// A selector that follows the cell being computed may come to nothing, but one of fixed words may not.
void Totals::require_a_cell(const expr::Syntax& syntax, const std::string& key) {
    if (fit_somewhere_.contains(key)) return;
    for (const auto& term : syntax.selector) {
        if (std::ranges::any_of(term, [&](const auto& word) { return !model_.cells.is_level_or_group(word.name); }))
            return;
    }
    static_cast<void>(model_.cells.select(syntax.selector, work_));
    fit_somewhere_.insert(key);
}

/// Without cells, of all.
NodeId Totals::of_state(const State& state, const CellSet* cells) {
    Graph& graph = flat_.graph;
    NodeId sum = Graph::zero;
    for (const std::size_t compartment : model_.compartments_of(state, cells))
        sum = graph.add(sum, graph.input(Input::Kind::compartment, compartment));
    return sum;
}

// Cell by cell, so that totals over different selections share those sums.
NodeId Totals::of_all_states(const CellSet& cells, const Place& place) {
    Graph& graph = flat_.graph;
    work_.count(cells.size() * model_.states.size() * Work::per_cell, place);
    NodeId sum = Graph::zero;
    for (const std::size_t cell : cells) {
        NodeId in_cell = Graph::zero;
        for (const State& state : model_.states) {
            if (state.is_pool) break;
            if (const auto found = state.compartment_at(levels_of(model_.cells.strata(), cell)))
                in_cell = graph.add(in_cell, graph.input(Input::Kind::compartment, *found));
        }
        sum = graph.add(sum, in_cell);
    }
    return sum;
}

NodeId Totals::of_events(Sources& sources, const CellSet* cells, const Place& place) {
    const Strata& strata = model_.cells.strata();
    std::vector<Levels> counted;
    for (auto& [spanned, held] : sources.cells) {
        if (!sources.are_sorted) sort_without_repeats(held);
        work_.count((cells != nullptr ? cells->size() : held.size()) * Work::per_cell, place);
        if (cells == nullptr) {
            for (const std::uint32_t cell : held) counted.push_back({cell, spanned});
            continue;
        }
        for (const std::size_t i : positions_within(strata, held, spanned, *cells))
            counted.push_back({held[i], spanned});
    }
    sources.are_sorted = true;
    if (sources.cells.size() > 1)
        std::ranges::sort(counted, [&](Levels a, Levels b) { return comes_before(strata, a, b); });
    NodeId sum = Graph::zero;
    for (const Levels levels : counted) {
        const auto [entry, is_new] = sources.tallies.try_emplace(levels.key(), flat_.tally_count);
        if (is_new) ++flat_.tally_count;
        sum = flat_.graph.add(sum, flat_.graph.input(Input::Kind::tally, entry->second));
    }
    return sum;
}

}  // namespace isard::model
