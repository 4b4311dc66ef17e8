#include "data/survey/subtotals.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "data/table/cell_words.hpp"
#include "data/table/row_filter.hpp"
#include "support/text.hpp"

namespace isard::data {
namespace {

struct Tally {
    void add(const Record& record) {
        tested += record.tested;
        value += record.value;
        ++rows;
    }
    [[nodiscard]] bool matches(const Record& record) const {
        return record.tested == tested && std::abs(record.value - value) <= 1e-9 * std::abs(value);
    }
    [[nodiscard]] bool is_within(const Record& record) const {
        return record.tested >= tested && record.value >= value;
    }

    double tested = 0;
    double value = 0;
    std::size_t rows = 0;
};

using RowGroup = std::vector<const RowRecord*>;

class SubtotalFinder {
public:
    SubtotalFinder(const std::vector<RowRecord>& records, TableReader& reader, const Source& source,
                   const Vocabulary& vocabulary)
        : records_(records), reader_(reader), table_(reader.table), source_(source) {
        std::set<std::size_t> used = choosing_columns(table_, "where");
        for (const auto* columns : {&table_.header.roles, &table_.header.named}) {
            for (const auto& column : *columns) used.insert(column.second);
        }
        for (std::size_t column = 0; column < table_.header.names.size(); ++column) {
            const auto is_marked = [&](const RowRecord& each) { return marks(*each.row, column); };
            if (!used.contains(column) && std::ranges::any_of(records, is_marked) &&
                !std::ranges::all_of(records, is_marked))
                labels_.push_back(column);
        }
        for (const Vocabulary::Stratum& stratum : vocabulary.strata) {
            if (table_.header.named.contains(stratum.name)) strata_.push_back(table_.header.named.at(stratum.name));
        }
    }

    std::set<const SheetRow*> find() {
        if (!labels_.empty()) std::ranges::for_each(groups(true), [&](const RowGroup& group) { find_labelled(group); });
        if (!strata_.empty()) find_sums_of_levels();
        warn_of_unlabelled();
        return std::move(totals_);
    }

private:
    [[nodiscard]] bool marks(const SheetRow& row, std::size_t column) const {
        return may_be_total(cell_at(row, column)) && may_be_total(reader_.cells.cell(row, column));
    }

    [[nodiscard]] std::optional<std::size_t> label_of(const RowRecord& each) const {
        const auto column = std::ranges::find_if(labels_, [&](std::size_t c) { return marks(*each.row, c); });
        return column == labels_.end() ? std::nullopt : std::optional(*column);
    }

    /// The rows of one unit and time, and perhaps of the same levels, that are not yet known as totals.
    [[nodiscard]] std::vector<RowGroup> groups(bool by_levels) const {
        RowGroup all;
        for (const RowRecord& each : records_) {
            if (!totals_.contains(each.row)) all.push_back(&each);
        }
        const std::vector<std::string> none;
        const auto key = [&](const RowRecord* each) {
            const Record& r = each->record;
            return std::tie(r.unit, r.time, r.class_index, by_levels ? r.selection : none);
        };
        std::ranges::stable_sort(all, {}, key);
        std::vector<RowGroup> found;
        for (const RowRecord* each : all) {
            if (found.empty() || key(found.back().front()) != key(each)) found.emplace_back();
            found.back().push_back(each);
        }
        std::erase_if(found, [](const RowGroup& group) { return group.size() < 2; });
        return found;
    }

    void find_labelled(const RowGroup& group) {
        RowGroup marked;
        Tally others;
        Tally of_marked;
        for (const RowRecord* each : group) {
            if (label_of(*each)) marked.push_back(each);
            (label_of(*each) ? of_marked : others).add(each->record);
        }
        if (marked.empty() || others.rows == 0) return;
        const auto adds_up = [&](const RowRecord* each) { return others.matches(each->record); };
        if (std::ranges::any_of(marked, adds_up) ||
            others.matches({.tested = of_marked.tested, .value = of_marked.value})) {
            for (const RowRecord* each : marked) totals_.insert(each->row);
            return;
        }
        const RowRecord& first = *marked.front();
        const std::size_t column = label_of(first).value();
        const std::string& text = cell_at(*first.row, column).text;
        if (!doubted_.insert(text).second) return;
        const std::string problem =
            fmt::format("the row called '{}' may include the other rows of its time, but is not their sum", text);
        const std::string hint = fmt::format("leave out such rows {}; if they are other animals, write {}",
                                             source_.advice(reader_.cells.excluding(*first.row, column)),
                                             reader_.cells.recoding(*first.row, column, "other"));
        if (others.is_within(first.record)) return table_.refuse_as_ambiguous(first.record.place, problem, hint);
        table_.warn(fmt::format("{}: {}; {}.", first.record.place.label(), problem, hint));
    }

    /// A row for all ages beside one for each. It may be a count of its own, unless it is their sum at every time.
    void find_sums_of_levels() {
        RowGroup sums;
        const RowRecord* doubtful = nullptr;
        bool is_always_sum = true;
        for (const RowGroup& group : groups(false)) {
            Tally all_parts;
            for (const RowRecord* each : group) {
                if (each->record.selection.size() == strata_.size()) all_parts.add(each->record);
            }
            constexpr std::size_t most_compared = 100;
            std::size_t compared = 0;
            for (const RowRecord* whole : group) {
                if (whole->record.selection.size() == strata_.size() || ++compared > most_compared) continue;
                const Tally parts = whole->record.selection.empty() ? all_parts : parts_of(whole->record, group);
                const auto says_total = [&](std::size_t column) {
                    return is_total(reader_.cells.cell(*whole->row, column));
                };
                const bool is_called_total = std::ranges::any_of(strata_, says_total);
                if (parts.rows == 0 || (parts.rows == 1 && !parts.matches(whole->record) && !is_called_total)) continue;
                if (is_called_total) {
                    totals_.insert(whole->row);
                } else if (parts.matches(whole->record)) {
                    if (parts.rows > 1 || !sums.empty()) sums.push_back(whole);
                } else {
                    is_always_sum = false;
                    if (doubtful == nullptr && whole->record.tested > 0 && parts.is_within(whole->record))
                        doubtful = whole;
                }
            }
        }
        for (const RowRecord* sum : sums) {
            if (is_always_sum || sum->record.tested > 0) totals_.insert(sum->row);
        }
        if (doubtful == nullptr) return;
        table_.warn(
            fmt::format("{}: this row is for all levels, and has more animals than the levels' own rows. If it "
                        "includes them, they count twice: leave it out with 'exclude'.",
                        doubtful->record.place.label()));
    }

    [[nodiscard]] Tally parts_of(const Record& whole, const RowGroup& group) const {
        Tally parts;
        for (const RowRecord* each : group) {
            const std::vector<std::string>& own = each->record.selection;
            const auto is_own = [&](const std::string& word) { return std::ranges::count(own, word) > 0; };
            if (own.size() == strata_.size() && std::ranges::all_of(whole.selection, is_own)) parts.add(each->record);
        }
        return parts;
    }

    /// Such as a row for the country beside its regions. Chance gives a sum now and then, but not at every time.
    void warn_of_unlabelled() {
        const RowRecord* first = nullptr;
        for (const RowGroup& group : groups(true)) {
            Tally all;
            for (const RowRecord* each : group) all.add(each->record);
            if (group.size() < 3 || all.tested + all.value == 0) continue;
            const Tally half{all.tested / 2, all.value / 2};
            const auto sum =
                std::ranges::find_if(group, [&](const RowRecord* each) { return half.matches(each->record); });
            if (sum == group.end()) return;
            constexpr double least_telling = 10;
            if (first == nullptr && half.tested + half.value >= least_telling) first = *sum;
        }
        if (first == nullptr) return;
        table_.warn(
            fmt::format("{}: this row is the sum of the other rows of its time, and so is one at each time. If they "
                        "are totals, their animals count twice: leave them out with 'exclude'.",
                        first->record.place.label()));
    }

    const std::vector<RowRecord>& records_;
    TableReader& reader_;
    Table& table_;
    const Source& source_;
    std::vector<std::size_t> labels_;  ///< unused columns in which some rows may be called totals
    std::vector<std::size_t> strata_;
    std::set<const SheetRow*> totals_;
    std::set<std::string> doubted_;
};

}  // namespace

void remove_subtotals(std::vector<RowRecord>& records, TableReader& reader, const Source& source,
                      const Vocabulary& vocabulary) {
    const std::set<const SheetRow*> totals = SubtotalFinder(records, reader, source, vocabulary).find();
    for (const SheetRow* row : totals) reader.skipped.add(*row, "a total");
    std::erase_if(records, [&](const RowRecord& each) { return totals.contains(each.row); });
}

}  // namespace isard::data
