#include "model/routes.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace isard::model {
namespace {

/// Whether the selection is `new` or `out`, unless the user has a state of that name.
bool is_outside(const Definitions& model, const written::Selection& selection, const std::string& word) {
    const Symbol* symbol = model.find(word);
    return selection.names.size() == 1 && selection.names.front().text == word &&
           (symbol == nullptr || symbol->kind != Symbol::Kind::state);
}

}  // namespace

std::vector<std::size_t> compartments_in(const Definitions& model, const written::Selection& selection, Work& work,
                                         const expr::Selector& among) {
    std::optional<CellSet> cells;
    if (!among.empty()) cells = model.cells.select(among, work);
    if (selection.names.empty()) throw InputError(selection.place, "a state is missing", "write STATE[SELECTOR]");
    std::vector<bool> listed(model.states.size());
    for (const written::Name& name : selection.names) {
        const std::size_t first = name.text == "*" ? 0 : model.state_named(name);
        for (std::size_t state = first; state < (name.text == "*" ? listed.size() : first + 1); ++state) {
            if (name.text == "*" && model.states[state].is_pool) continue;
            if (listed[state]) {
                throw InputError(name.place, fmt::format("'{}' is listed twice", model.states[state].name.text),
                                 "list it once");
            }
            listed[state] = true;
        }
    }
    if (!selection.selector.empty()) {
        CellSet selected = model.cells.select(selection.selector, work);
        if (cells)
            std::erase_if(selected, [&](std::uint32_t cell) { return !std::ranges::binary_search(*cells, cell); });
        cells = std::move(selected);
    }
    std::vector<std::size_t> found;
    for (std::size_t state = 0; state < listed.size(); ++state) {
        if (!listed[state]) continue;
        work.count(cells ? cells->size() : model.states[state].cells.size(), selection.place);
        std::ranges::copy(model.compartments_of(model.states[state], cells ? &*cells : nullptr),
                          std::back_inserter(found));
    }
    if (!found.empty()) return found;
    throw InputError(selection.place, "these states exist in none of the selected cells",
                     "compare the selector with that of the 'states' line");
}

Levels moved_levels(const Definitions& model, Levels levels, const expr::Selector& target) {
    constexpr std::string_view next = "next ";
    const Context source{levels, {}};
    StrataSet given = 0;
    for (const auto& term : target) {
        expr::SelectorWord word = term.front();
        const bool is_next = word.name.starts_with(next);
        if (is_next) {
            word.name.erase(0, next.size());
            static_cast<void>(model.cells.stratum_named(word.name, word.place));
        }
        const auto level = model.cells.level_named(word, source);
        if (!level || term.size() > 1 || word.negated || has_stratum(given, level->stratum)) {
            throw InputError(word.place, "a target must lead to one cell",
                             "give at most one level of each stratum, with no group, '|' or 'not'");
        }
        const std::size_t last = model.cells.strata().all()[level->stratum].levels.size() - 1;
        levels = with_level(model.cells.strata(), levels,
                            {level->stratum, is_next ? std::min(level->index + 1, last) : level->index});
        given |= stratum_bit(level->stratum);
    }
    return levels;
}

std::size_t target_compartment(const Definitions& model, std::size_t source, const written::Selection& target,
                               Levels levels) {
    const State& from = model.states[model.compartments[source].state];
    const State& to = target.names.empty() ? from : model.states[model.state_named(target.names.front())];
    if (from.is_pool != to.is_pool) {
        throw InputError(target.place, "nothing can move between a state and a pool",
                         "for shedding write: flow shedding: new -> POOL total RATE * STATE");
    }
    levels = only(model.cells.strata(), moved_levels(model, levels, target.selector), to.spans);
    if (const auto found = to.compartment_at(levels)) return *found;
    throw InputError(
        target.place,
        fmt::format("{} would lead to {}{}, which does not exist", model.compartment_name(source), to.name.text,
                    model.cells.label(levels)),
        fmt::format("leave it out of the source, or widen '{}' on line {}", to.name.text, to.name.place.line));
}

std::vector<Edge> edges_of(const Definitions& model, const written::Route& route, Work& work) {
    std::vector<Edge> edges;
    if (is_outside(model, route.from, "new")) {
        for (const std::size_t to : compartments_in(model, route.to, work, route.from.selector)) {
            edges.push_back({std::nullopt, to});
        }
        return edges;
    }
    const bool leaves = is_outside(model, route.to, "out");
    if (leaves && !route.to.selector.empty()) {
        throw InputError(route.to.place, "'out' takes no selector", "put the selector before the arrow");
    }
    for (const std::size_t from : compartments_in(model, route.from, work)) {
        edges.push_back({from, std::nullopt});
        if (!leaves) edges.back().to = target_compartment(model, from, route.to, model.compartments[from].levels);
    }
    return edges;
}

}  // namespace isard::model
