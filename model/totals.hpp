#pragma once

#include <map>
#include <optional>
#include <string>
#include <unordered_map>
#include <unordered_set>
#include <vector>

#include "model/definitions.hpp"
#include "model/flat_model.hpp"

namespace isard::model {

/// Stands for `births` among the names of flows, where no user's name can clash with it.
inline const std::string births_tally = "(births)";

/// The sums, over the cells of a selector, of a state, of N, or of the events of a flow. It adds the tallies that they
/// need to the flat model.
class Totals {
public:
    Totals(const Definitions& model, FlatModel& flat, Work& work) : model_(model), flat_(flat), work_(work) {}

    /// From now on only these cells count; all, if none are given.
    void narrow_to(std::optional<CellSet> cells);
    [[nodiscard]] const std::optional<CellSet>& narrowing() const { return narrowing_; }
    /// Records that the flow or `births` of that name has a source with these levels. No total may come before it.
    void add_source(const std::string& flow, Levels levels);
    /// The tally of such a source, if a total so far has used it.
    [[nodiscard]] std::optional<std::size_t> tally(const std::string& flow, Levels levels) const;

    /// Of a name with its selector.
    NodeId total(const expr::Syntax& syntax, const Context& context);

private:
    struct Sources {
        std::map<StrataSet, CellSet> cells;  ///< by the strata that they span, which pools may leave out
        bool are_sorted = false;
        std::unordered_map<std::uint64_t, std::size_t> tallies;  ///< by the key of their levels
    };
    using Known = std::unordered_map<std::string, NodeId>;

    void require_a_cell(const expr::Syntax& syntax, const std::string& key);
    NodeId of_state(const State& state, const CellSet* cells);
    NodeId of_all_states(const CellSet& cells, const Place& place);
    NodeId of_events(Sources& sources, const CellSet* cells, const Place& place);

    const Definitions& model_;
    FlatModel& flat_;
    Work& work_;
    std::optional<CellSet> narrowing_;
    std::map<std::string, Sources> sources_;
    Known known_;                                    ///< those that took work, by name and criteria
    std::unordered_set<std::string> fit_somewhere_;  ///< the same keys, if only the narrowing left them no cell
};

}  // namespace isard::model
