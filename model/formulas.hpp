#pragma once

#include <map>
#include <set>
#include <string>
#include <unordered_map>

#include "model/definitions.hpp"
#include "model/flat_model.hpp"
#include "model/formula_cache.hpp"
#include "model/totals.hpp"

namespace isard::model {

/// Turns the model's formulas into nodes of a flat model's graph, adding the lags and tallies that they need.
/// A formula that it is given must stay where it is for as long as this lives.
class Formulas {
public:
    Formulas(const Definitions& model, FlatModel& flat);
    Formulas(const Formulas&) = delete;
    Formulas& operator=(const Formulas&) = delete;

    [[nodiscard]] Work& work() { return work_; }
    [[nodiscard]] Totals& totals() { return totals_; }

    void replace(const written::Definition& param, NodeId value) { replacements_[&param] = value; }
    /// After an error, which may have left formulas half lowered.
    void forget();
    /// From now on every state, flow and N counts only the cells of that selector. Returns the levels that they share.
    Levels narrow_to(const expr::Selector& selector);

    NodeId lower(const expr::Syntax& formula, Levels levels);
    /// The same, for a formula that may use only numbers and params. `what` names it in the error.
    NodeId lower_fixed(const expr::Syntax& formula, Levels levels, std::string_view what);
    NodeId param_value(const written::Definition& param);
    /// The one case that serves these levels, or null. `use` is where it is needed.
    const written::Definition* case_for(const Cases& cases, Levels levels, const Place& use);
    /// The strata whose level in the cell the formula looks at, whatever values the params have.
    StrataSet strata_used_by(const expr::Syntax& formula, Levels levels);

private:
    struct Choice {
        const written::Definition* chosen = nullptr;
        Levels levels;  ///< that all the selected cells share
    };

    NodeId lower_node(const expr::Syntax& syntax, const Context& context);
    NodeId lower_name(const expr::Syntax& syntax, const Context& context);
    NodeId series_value(std::size_t index);
    NodeId add_terms(const expr::Syntax& sum, const Context& context);
    [[nodiscard]] bool only_selects_counts(const std::string& index, const expr::Syntax& formula) const;
    NodeId lower_lag(const expr::Syntax& syntax, const Context& context);
    NodeId lower_count(const expr::Syntax& syntax, const Context& context);
    Choice choose_case(const Cases& cases, const Criteria& criteria, Levels levels, const Place& use);
    NodeId case_value(const Cases& cases, const expr::Syntax& syntax, const Context& context);
    FormulaCache::Entry lower_definition(const written::Definition& definition, Levels levels, StrataSet given);
    /// `lower_afresh` gives the node if the cache has none. `given` marks the strata whose level does not come from the
    /// cell that the caller is computing.
    template <class Lower>
    FormulaCache::Entry cached(const FormulaCache::Use& use, StrataSet given, const Lower& lower_afresh);
    /// The same for a sum or a long selector inside a formula, which may also depend on the sums around it.
    template <class Lower>
    NodeId shared(const expr::Syntax& syntax, const Context& context, const Lower& lower_afresh);
    NodeId table_value(const Table& table, const expr::Syntax& syntax, const Context& context);
    void mark_strata_used(const expr::Selector& selector);

    const Definitions& model_;
    const Strata& strata_;
    FlatModel& flat_;
    Work work_;
    Totals totals_;
    FormulaCache cache_;
    StrataSet of_one_level_ = 0;  ///< strata whose level every cell has
    Levels narrowed_levels_;      ///< that all the cells that count share
    std::unordered_map<const written::Definition*, NodeId> replacements_;
    std::map<std::pair<NodeId, NodeId>, std::size_t> lags_;
    std::unordered_map<std::string, Choice> choices_;  ///< those that took work, by name, criteria and levels
    std::set<std::pair<const written::Definition*, std::uint64_t>> open_;  ///< being lowered, with their levels' key
    Dependence dependence_;                                                ///< of the formula being lowered
    std::size_t depth_ = 0;
};

}  // namespace isard::model
