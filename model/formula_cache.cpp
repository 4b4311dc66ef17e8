#include "model/formula_cache.hpp"

#include <algorithm>

namespace isard::model {

std::uint64_t FormulaCache::key_of(const Use& use, const Kind& kind) const {
    return use.indices * strata_.cell_count() + only(strata_, use.levels, kind.strata).cell;
}

std::optional<FormulaCache::Entry> FormulaCache::find(const Use& use) {
    std::vector<Kind>& kinds = kinds_[use.formula];
    work_.count(kinds.size() * Work::per_cell, use.formula->place);
    for (Kind& kind : kinds) {
        if (kind.dependence.narrowing && kind.narrowing != narrowing_) {
            kind.nodes = Nodes();
            kind.narrowing = narrowing_;
        }
        if ((use.levels.strata & kind.dependence.strata) != kind.strata) continue;
        if (const auto found = kind.nodes.find(key_of(use, kind)); found != kind.nodes.end())
            return Entry{found->second, kind.dependence};
    }
    return std::nullopt;
}

void FormulaCache::add(const Use& use, const Entry& entry) {
    work_.count(3 * Work::per_part, use.formula->place);  // it bounds their memory
    std::vector<Kind>& kinds = kinds_[use.formula];
    const StrataSet strata = use.levels.strata & entry.dependence.strata;
    auto kind = std::ranges::find_if(
        kinds, [&](const Kind& other) { return other.dependence == entry.dependence && other.strata == strata; });
    if (kind == kinds.end()) kind = kinds.insert(kind, {entry.dependence, strata, narrowing_});
    kind->nodes.emplace(key_of(use, *kind), entry.node);
}

}  // namespace isard::model
