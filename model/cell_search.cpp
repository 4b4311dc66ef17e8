#include "model/cell_search.hpp"

#include <algorithm>
#include <iterator>
#include <map>

#include "support/sorting.hpp"

namespace isard::model {
namespace {

using Term = std::span<const Criterion>;

class CellSearch {
public:
    CellSearch(const Strata& strata, std::span<const CellSet> groups, const SearchArea& area, Work& work,
               const Place& place)
        : strata_(strata), groups_(groups), levels_(area.levels), among_(area.cells), work_(work), place_(place) {}

    CellSet find(const Criteria& criteria) {
        for (auto first = criteria.begin(), word = first; word != criteria.end();) {
            if (!(word++)->ends_term) continue;
            if (!add_term({first, word})) return {};
            first = word;
        }
        for (auto& [stratum, levels] : refused_) sort_without_repeats(levels);
        CellSet cells = shortest_list();
        if (among_ == nullptr && allowed_.empty() && refused_.empty() && others_.empty()) return cells;
        work_.count(cells.size() * work_of_a_test_, place_);
        std::erase_if(cells, [&](std::uint32_t cell) { return !fits(cell); });
        return cells;
    }

private:
    /// Returns false if no cell can meet the terms so far.
    bool add_term(Term term) {
        const std::size_t stratum = term.front().stratum;
        const auto is_its_level = [&](const Criterion& word) {
            return !word.is_group && !word.negated && word.stratum == stratum;
        };
        if (term.size() == 1 && is_its_level(term.front())) {
            const std::size_t index = term.front().index;
            if (level_in(strata_, levels_, stratum).value_or(index) != index) return false;
            levels_ = with_level(strata_, levels_, {stratum, index});
        } else if (term.size() == 1 && !term.front().is_group) {
            refused_[stratum].push_back(term.front().index);
        } else if (std::ranges::all_of(term, is_its_level) && !allowed_.contains(stratum)) {
            std::ranges::transform(term, std::back_inserter(allowed_[stratum]), &Criterion::index);
            sort_without_repeats(allowed_[stratum]);
        } else {
            others_.push_back(term);
            work_of_a_test_ += term.size() * Work::per_cell;
        }
        return true;
    }

    /// How many cells a term of groups lists; more than all cells for any other term.
    [[nodiscard]] std::size_t size_of(Term term) const {
        std::size_t size = 0;
        for (const Criterion& word : term)
            size += word.is_group && !word.negated ? groups_[word.index].size() : strata_.cell_count() + 1;
        return size;
    }

    [[nodiscard]] std::size_t size_by_levels() const {
        std::size_t size = 1;
        for (std::size_t stratum = 0; stratum < strata_.all().size(); ++stratum) {
            if (has_stratum(levels_.strata, stratum)) continue;
            size *= allowed_.contains(stratum) ? allowed_.at(stratum).size() : strata_.all()[stratum].levels.size();
        }
        return size;
    }

    CellSet shortest_list() {
        const std::size_t by_levels = size_by_levels();
        const auto term = std::ranges::min_element(others_, {}, [&](Term other) { return size_of(other); });
        const std::size_t by_groups = term == others_.end() ? by_levels : size_of(*term);
        const std::size_t least = std::min({by_levels, by_groups, among_ != nullptr ? among_->size() : by_levels});
        work_.count(least * Work::per_cell, place_);
        if (least == by_levels) return list_by_levels();
        if (least != by_groups) return *among_;
        CellSet cells;
        for (const Criterion& word : *term) std::ranges::copy(groups_[word.index], std::back_inserter(cells));
        sort_without_repeats(cells);
        return cells;
    }

    [[nodiscard]] CellSet list_by_levels() const {
        StrataSet listed = levels_.strata;
        for (const auto& entry : allowed_) listed |= stratum_bit(entry.first);
        CellSet cells = cells_with(strata_, {levels_.cell, listed});
        for (const auto& [stratum, levels] : allowed_) {
            if (has_stratum(levels_.strata, stratum)) continue;
            CellSet more;
            for (const std::uint32_t cell : cells) {
                for (const std::uint32_t level : levels)
                    more.push_back(static_cast<std::uint32_t>(strata_.with_level(cell, {stratum, level})));
            }
            sort_without_repeats(more);
            cells = std::move(more);
        }
        return cells;
    }

    [[nodiscard]] bool fits(std::uint32_t cell) const {
        const auto is_listed = [&](const auto& entry) {
            return std::ranges::binary_search(entry.second, strata_.level_in(cell, entry.first));
        };
        const auto holds = [&](const Criterion& word) {
            return word.negated != (word.is_group ? std::ranges::binary_search(groups_[word.index], cell)
                                                  : strata_.level_in(cell, word.stratum) == word.index);
        };
        return only(strata_, levels_of(strata_, cell), levels_.strata) == levels_ &&
               (among_ == nullptr || std::ranges::binary_search(*among_, cell)) &&
               std::ranges::all_of(allowed_, is_listed) && std::ranges::none_of(refused_, is_listed) &&
               std::ranges::all_of(others_, [&](Term term) { return std::ranges::any_of(term, holds); });
    }

    const Strata& strata_;
    std::span<const CellSet> groups_;
    Levels levels_;
    const CellSet* among_;
    Work& work_;
    const Place& place_;
    std::map<std::size_t, std::vector<std::uint32_t>> allowed_;  ///< levels, by stratum
    std::map<std::size_t, std::vector<std::uint32_t>> refused_;
    std::vector<Term> others_;
    std::size_t work_of_a_test_ = Work::per_cell;
};

}  // namespace

CellSet search_cells(const Strata& strata, std::span<const CellSet> groups, const Criteria& criteria,
                     const SearchArea& area, Work& work, const Place& place) {
    return CellSearch(strata, groups, area, work, place).find(criteria);
}

}  // namespace isard::model
