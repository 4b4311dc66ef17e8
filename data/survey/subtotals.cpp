#include "data/survey/subtotals.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "data/table/cell_words.hpp"
#include "data/table/row_filter.hpp"
#include "support/text.hpp"

namespace isard::data {
namespace {

class SubtotalFinder {
public:
    SubtotalFinder(const std::vector<RowRecord>& records, TableReader& reader, const Source& source,
                   const Vocabulary& vocabulary)
        : records_(records), reader_(reader), table_(reader.table), source_(source) {
        std::set<std::size_t> used = choosing_columns(table_, "where");
        used.merge(table_.header.used_columns());
        for (std::size_t column = 0; column < table_.header.names.size(); ++column) {
            const auto is_marked = [&](const RowRecord& each) { return marks(*each.row, column); };
            if (!used.contains(column) && std::ranges::any_of(records, is_marked) &&
                !std::ranges::all_of(records, is_marked))
                labels_.push_back(column);
        }
        for (const Vocabulary::Stratum& stratum : vocabulary.strata) {
            for (const std::string& level : stratum.levels) strata_of_words_[level] = stratum.name;
            if (table_.header.named.contains(stratum.name)) strata_.push_back(table_.header.named.at(stratum.name));
        }
    }

    std::set<const SheetRow*> find() {
        if (!labels_.empty()) std::ranges::for_each(groups(true), [&](const RowGroup& group) { find_labelled(group); });
        if (!labels_.empty()) find_grand_totals();
        if (!strata_.empty()) find_sums_of_levels();
        warn_of_hidden_totals(groups(true), groups(false), strata_of_words_, table_);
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
        for (const RowRecord* each : marked) {
            const Cell& label = cell_at(*each->row, label_of(*each).value());
            if (is_total(label)) totals_.insert(each->row);
            const bool is_one_word =
                label.text.find(' ') == std::string::npos && !is_one_of(folded(label.text), "pooled|combined|both");
            if (!is_total(label)) doubt(*each, is_one_word && others.is_within(each->record));
        }
    }

    /// A total with a time of its own adds up the rows since the last one, or all of them.
    void find_grand_totals() {
        struct Sums {
            Tally all;
            Tally since_last;
        };
        std::map<std::tuple<std::string, std::vector<std::string>, std::size_t>, Sums> sums;
        for (const RowRecord& each : records_) {
            auto& [all, since_last] = sums[{each.record.unit, each.record.selection, each.record.class_index}];
            const std::optional<std::size_t> column = label_of(each);
            if (!column) {
                all.add(each.record);
                since_last.add(each.record);
                continue;
            }
            const auto is_sum = [&](const Tally& tally) { return tally.rows > 1 && tally.matches(each.record); };
            if (is_sum(all) || is_sum(since_last)) totals_.insert(each.row);
            if (is_total(cell_at(*each.row, *column)) && !totals_.contains(each.row)) doubt(each, false);
            since_last = {};
        }
    }

    void doubt(const RowRecord& first, bool is_likely) {
        const std::size_t column = label_of(first).value();
        const std::string& text = cell_at(*first.row, column).text;
        if (!doubted_.insert(text).second) return;
        const std::string problem =
            fmt::format("the row called '{}' may include other rows, but is not their sum", text);
        const std::string hint =
            fmt::format("if such rows are totals, leave them out {}; if they are other animals, write {}",
                        source_.advice(reader_.cells.excluding(*first.row, column)),
                        reader_.cells.recoding(*first.row, column, "other"));
        if (is_likely) return table_.refuse_as_ambiguous(first.record.place, problem, hint);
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

    const std::vector<RowRecord>& records_;
    TableReader& reader_;
    Table& table_;
    const Source& source_;
    std::vector<std::size_t> labels_;  ///< unused columns in which some rows may be called totals
    std::vector<std::size_t> strata_;
    std::map<std::string, std::string> strata_of_words_;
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
