#include "model/cells.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <utility>

namespace isard::model {
namespace {

using LinesByWord = std::map<std::string, std::size_t>;

void reserve_name(LinesByWord& taken, const written::Name& word) {
    const auto [first, is_new] = taken.try_emplace(word.text, word.place.line);
    if (is_new) return;
    throw InputError(word.place, fmt::format("'{}' is already used on line {}", word.text, first->second),
                     "strata, levels and groups each need a name of their own");
}

Strata cross_strata(const std::vector<written::Stratum>& declared, const std::vector<written::Definition>& groups) {
    constexpr std::size_t max_strata = 20;
    LinesByWord taken;
    std::vector<Stratum> strata;
    for (const written::Stratum& stratum : declared) {
        reserve_name(taken, stratum.name);
        strata.push_back({stratum.name.text, {}});
        for (const written::Name& level : stratum.levels) {
            reserve_name(taken, level);
            strata.back().levels.push_back(level.text);
        }
        if (strata.size() > max_strata) {
            throw InputError(stratum.name.place, fmt::format("a model may have at most {} strata", max_strata),
                             "use fewer strata");
        }
    }
    for (const written::Definition& group : groups) reserve_name(taken, group.name);
    return Strata(std::move(strata));
}

std::optional<Level> find_index(const Context& context, const std::string& name) {
    for (std::size_t i = context.indices.size(); i-- > 0;) {
        if (context.indices[i].first == name) return context.indices[i].second;
    }
    return std::nullopt;
}

}  // namespace

Cells::Cells(const std::vector<written::Stratum>& strata, const std::vector<written::Definition>& groups)
    : strata_(cross_strata(strata, groups)) {
    define_groups(groups);
}

// A group may use groups from any line, so each waits until those are known.
void Cells::define_groups(const std::vector<written::Definition>& groups) {
    constexpr std::size_t max_groups = 1000;
    if (groups.size() > max_groups) {
        throw InputError(groups.back().name.place, fmt::format("a model may have at most {} groups", max_groups));
    }
    for (const auto& group : groups) groups_[group.name.text] = {};
    const auto is_waiting = [&](const std::string& name) { return groups_.contains(name) && groups_[name].empty(); };
    const auto is_ready = [&](const written::Definition& group) {
        return is_waiting(group.name.text) && std::ranges::none_of(group.selector, [&](const auto& term) {
                   return std::ranges::any_of(term, is_waiting, &expr::SelectorWord::name);
               });
    };
    for (bool progress = true; std::exchange(progress, false);) {
        for (const auto& group : groups) {
            if (!is_ready(group)) continue;
            groups_[group.name.text] = select(group.selector);
            progress = true;
        }
    }
    for (const auto& group : groups) {
        if (!is_waiting(group.name.text)) continue;
        throw InputError(group.name.place, fmt::format("the group '{}' rests on a circle of groups", group.name.text),
                         "define one of them by levels alone");
    }
}

Levels Cells::levels_of(std::size_t cell) const {
    Levels levels = no_levels();
    for (std::size_t stratum = 0; stratum < levels.size(); ++stratum) levels[stratum] = strata_.level_in(cell, stratum);
    return levels;
}

std::string Cells::label(const Levels& levels) const {
    std::vector<std::string> names;
    for (std::size_t stratum = 0; stratum < levels.size(); ++stratum) {
        if (levels[stratum]) names.push_back(strata_.all()[stratum].levels[*levels[stratum]]);
    }
    return names.empty() ? "" : fmt::format("[{}]", fmt::join(names, ", "));
}

void Cells::check_word(const expr::SelectorWord& word, const Context& context) const {
    const std::string& name = word.name;
    if (find_index(context, name) || strata_.find_level(name) || strata_.find_stratum(name) || groups_.contains(name)) {
        return;
    }
    if (name.starts_with("next ")) {
        throw InputError(word.place, fmt::format("'{}' can only be the target of a flow or a move", name),
                         "name a level");
    }
    std::vector<std::string> known;
    for (const Stratum& stratum : strata_.all()) {
        known.insert(known.end(), stratum.levels.begin(), stratum.levels.end());
        known.push_back(stratum.name);
    }
    for (const auto& group : groups_) known.push_back(group.first);
    throw InputError(word.place, fmt::format("unknown level or group '{}'", name), suggest(name, known));
}

std::size_t Cells::stratum_named(const std::string& name, const Place& place) const {
    if (const auto stratum = strata_.find_stratum(name)) return *stratum;
    std::vector<std::string> known(strata_.all().size());
    std::ranges::transform(strata_.all(), known.begin(), &Stratum::name);
    throw InputError(place, fmt::format("'{}' is not a stratum", name), suggest(name, known));
}

std::optional<Level> Cells::level_named(const expr::SelectorWord& word, const Context& context) const {
    check_word(word, context);
    if (const auto index = find_index(context, word.name)) return index;
    const auto stratum = strata_.find_stratum(word.name);
    if (!stratum) return strata_.find_level(word.name);
    if (const auto level = context.levels[*stratum]) return Level{*stratum, *level};
    throw NeedsLevels(word.place,
                      fmt::format("'{}' means the level of the cell being computed, and here there is none", word.name),
                      fmt::format("name a level, such as {}", strata_.all()[*stratum].levels.front()));
}

CellSet Cells::select(const expr::Selector& selector, const Context& context) const {
    CellSet selected(count(), true);
    for (const auto& term : selector) {
        CellSet holds(count(), false);
        for (const expr::SelectorWord& word : term) {
            const auto level = level_named(word, context);
            const CellSet* group = level ? nullptr : &groups_.at(word.name);
            for (std::size_t cell = 0; cell < count(); ++cell) {
                const bool inside = level ? strata_.level_in(cell, level->stratum) == level->index : (*group)[cell];
                if (inside != word.negated && selected[cell]) holds[cell] = true;
            }
        }
        selected = std::move(holds);
    }
    return selected;
}

CellSet Cells::select(const expr::Selector& selector) const {
    CellSet selected = select(selector, {no_levels(), {}});
    if (std::find(selected.begin(), selected.end(), true) != selected.end()) return selected;
    throw InputError(selector.front().front().place, "no cell fits this selector",
                     "',' means and; for either of two levels write a | b");
}

Levels Cells::common_levels(const CellSet& cells) const {
    const auto first = static_cast<std::size_t>(std::find(cells.begin(), cells.end(), true) - cells.begin());
    Levels levels = levels_of(first);
    for (std::size_t cell = first; cell < count(); ++cell) {
        for (std::size_t stratum = 0; stratum < levels.size() && cells[cell]; ++stratum) {
            if (levels[stratum] != strata_.level_in(cell, stratum)) levels[stratum].reset();
        }
    }
    return levels;
}

std::vector<std::size_t> Cells::with_levels(const Levels& levels) const {
    std::vector<std::size_t> cells = {0};
    for (std::size_t stratum = 0; stratum < levels.size(); ++stratum) {
        const std::size_t first = levels[stratum].value_or(0);
        const std::size_t end = levels[stratum] ? first + 1 : strata_.all()[stratum].levels.size();
        std::vector<std::size_t> longer;
        for (const std::size_t cell : cells) {
            for (std::size_t level = first; level < end; ++level) {
                longer.push_back(strata_.with_level(cell, {stratum, level}));
            }
        }
        cells = std::move(longer);
    }
    return cells;
}

bool Cells::intersects(const CellSet& cells, const Levels& levels) const {
    std::size_t cell = 0;
    for (std::size_t stratum = 0; stratum < levels.size(); ++stratum) {
        if (!levels[stratum])
            return std::ranges::any_of(with_levels(levels), [&](std::size_t any) { return cells[any]; });
        cell = strata_.with_level(cell, {stratum, *levels[stratum]});
    }
    return cells[cell];
}

bool Cells::varies_over(const CellSet& cells, std::size_t stratum) const {
    for (std::size_t cell = 0; cell < count(); ++cell) {
        if (cells[cell] != cells[strata_.with_level(cell, {stratum, 0})]) return true;
    }
    return false;
}

std::vector<bool> Cells::strata_named_in(const expr::Selector& selector, const Context& context) const {
    std::vector<bool> named(strata_.all().size());
    for (const auto& term : selector) {
        for (const expr::SelectorWord& word : term) {
            if (const auto level = level_named(word, context)) {
                named[level->stratum] = true;
                continue;
            }
            for (std::size_t stratum = 0; stratum < named.size(); ++stratum) {
                if (varies_over(groups_.at(word.name), stratum)) named[stratum] = true;
            }
        }
    }
    return named;
}

}  // namespace isard::model
