#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "model/cell_search.hpp"
#include "model/statements.hpp"

namespace isard::model {

/// A formula has a value in each cell, and none for them all.
class NeedsLevels : public InputError {
public:
    using InputError::InputError;
};

/// Where a formula is being computed.
struct Context {
    Levels levels;
    std::vector<std::pair<std::string, Level>> indices;  ///< of the sums around it, innermost last
};

/// Text that no other criteria have, and that starts with a character that no name has.
std::string key_of(const Criteria& criteria);

/// The strata and groups, which give selectors their meaning.
class Cells {
public:
    Cells(const std::vector<written::Stratum>& strata, const std::vector<written::Definition>& groups);

    [[nodiscard]] const Strata& strata() const { return strata_; }
    [[nodiscard]] std::size_t count() const { return strata_.cell_count(); }
    /// Such as "[adult, male]", or nothing without levels.
    [[nodiscard]] std::string label(Levels levels) const;

    [[nodiscard]] bool is_level_or_group(const std::string& name) const;
    /// The one level that a word stands for, or nothing for a group.
    [[nodiscard]] std::optional<Level> level_named(const expr::SelectorWord& word, const Context& context) const;
    /// The stratum that a word names.
    [[nodiscard]] std::size_t stratum_named(const std::string& name, const Place& place) const;
    /// An InputError for a word that is no level, group, stratum or index.
    void check_word(const expr::SelectorWord& word, const Context& context) const;

    [[nodiscard]] Criteria criteria_of(const expr::Selector& selector, const Context& context) const;
    /// The strata that any of the criteria speaks of.
    [[nodiscard]] StrataSet strata_named_in(const Criteria& criteria) const;
    [[nodiscard]] CellSet search(const Criteria& criteria, const SearchArea& area, Work& work,
                                 const Place& place) const;
    /// For a selector outside any formula. Selecting nothing is an error.
    [[nodiscard]] CellSet select(const expr::Selector& selector, Work& work) const;

private:
    void define_groups(const std::vector<written::Definition>& groups);

    Strata strata_;
    std::map<std::string, std::uint32_t> group_numbers_;
    std::vector<CellSet> groups_;
    std::vector<StrataSet> dividing_;  ///< for each group, the strata that divide it from the other cells
};

}  // namespace isard::model
