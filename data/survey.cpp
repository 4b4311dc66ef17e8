#include "data/survey.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <map>
#include <optional>
#include <span>
#include <utility>

#include "data/time_reader.hpp"
#include "support/text.hpp"
#include "support/words.hpp"

namespace isard::data {
namespace {

bool is_total(const Cell& cell) {
    constexpr std::array words = {"total", "totals", "totale", "totaal", "sum", "summe", "gesamt", "grand total"};
    // Folding every cell of a large table would be slow.
    return cell.text.size() >= 3 && cell.text.front() >= 'A' && std::ranges::count(words, folded(cell.text)) > 0;
}

class SurveyReader {
public:
    SurveyReader(const Source& source, const Vocabulary& vocabulary, InputFiles& files)
        : source_(source),
          vocabulary_(vocabulary),
          table_(open_table(source, vocabulary, files, survey_.messages)),
          header_(table_.header) {}

    Survey read() {
        find_filters();
        const std::vector<const SheetRow*> rows = data_rows();
        const CellReader cells(table_, rows, source_, survey_.messages);
        TimeReader times(table_, rows, cells, source_, vocabulary_.timeline, survey_.messages);
        for (const SheetRow* row : rows) {
            if (!passes_filters(*row, cells)) continue;
            std::optional<Record> record = measurement_in(*row, cells);
            if (!record) continue;
            record->time = times.time_of(*row);
            record->selection = selection_in(*row, cells);
            survey_.records.push_back(std::move(*record));
        }
        if (survey_.records.empty()) {
            throw InputError(source_.place, fmt::format("no row of {} is left to fit", source_.path),
                             filtered_ > 0 ? fmt::format("'where' leaves out {}; compare it with the file",
                                                         count_of(filtered_, "row"))
                                           : "put measurements below the row of column names");
        }
        const std::size_t used = survey_.records.size();
        survey_.is_prevalence = header_.measure != Header::Measure::values;
        sort_and_pool();
        describe(used, times.assumptions());
        return std::move(survey_);
    }

private:
    void skip(const SheetRow& row, const std::string& reason) { skipped_[reason].push_back(std::to_string(row.line)); }

    /// R writes the rows' names in a first column that has no name of its own.
    void drop_row_names(std::span<SheetRow> body) {
        std::size_t number = 0;
        const auto has_name = [&](const SheetRow& row) {
            // A stray separator also makes a row longer, but then its first cell is no rising row number.
            const std::optional<double> name = plain_number(row.cells.front().text);
            const bool rises = name && *name > static_cast<double>(number) && *name < 1e9 && (number > 0 || *name == 1);
            if (rises) number = static_cast<std::size_t>(*name);
            return row.cells.size() == header_.names.size() + 1 && !row.cells.back().text.empty() && rises;
        };
        if (body.empty() || table_.sheet.separator == Separator::comma || !std::ranges::all_of(body, has_name)) return;
        for (SheetRow& row : body) row.cells.erase(row.cells.begin());
        survey_.messages.notes.push_back(
            fmt::format("The first field of each row of {} was taken as its number, as R writes it.", source_.path));
    }

    void check_shape(const SheetRow& row) const {
        const Place place = table_.sheet.place_of(row);
        const std::optional<Separator> separator = table_.sheet.separator;
        if (row.has_open_quote)
            throw InputError(place, "a quote on this line is never closed", "close it, or remove it");
        const bool is_by_spaces = separator == Separator::space || separator == Separator::wide_gap;
        std::size_t filled = row.cells.size();
        while (filled > header_.names.size() && row.cells[filled - 1].text.empty()) --filled;
        if (!separator || filled == header_.names.size() || (filled < header_.names.size() && !is_by_spaces)) return;
        throw InputError(
            place,
            fmt::format("this row has {}, and the header has {}", count_of(filled, "field"), header_.names.size()),
            is_by_spaces ? "write NA in empty cells, and put quotes around text with spaces"
                         : fmt::format("put quotes around a field that holds {}, such as a number with a decimal comma",
                                       separator_name(*separator)));
    }

    std::vector<const SheetRow*> data_rows() {
        const std::span<SheetRow> body = std::span(table_.sheet.rows).subspan(header_.row + 1);
        drop_row_names(body);
        const bool hashes_are_ids = std::ranges::all_of(body, &SheetRow::is_comment);
        const std::size_t time = header_.roles.at("time");
        // Where the study or every row speaks of a total in some column, it is a label like any other.
        std::vector<bool> marks_totals(header_.names.size());
        for (std::size_t column = 0; column < marks_totals.size(); ++column)
            marks_totals[column] =
                !std::ranges::all_of(body, [&](const SheetRow& row) { return is_total(CellReader::raw(row, column)); });
        for (const auto& stratum : header_.strata) marks_totals[stratum.second] = false;
        for (const auto& filter : filters_) marks_totals[filter.first] = false;
        const auto has_total = [&](const SheetRow& row) {
            for (std::size_t column = 0; column < std::min(row.cells.size(), marks_totals.size()); ++column) {
                if (marks_totals[column] && is_total(row.cells[column])) return true;
            }
            return false;
        };
        const auto is_horizontal_rule = [](const Cell& cell) {
            return cell.text.find_first_not_of("-=:+ ") == std::string::npos;
        };
        const auto has_digit = [](const Cell& cell) {
            return cell.text.find_first_of("0123456789") != std::string::npos;
        };
        std::vector<const SheetRow*> rows;
        for (const SheetRow& row : body) {
            const Cell& when = CellReader::raw(row, time);
            if (row.is_comment && !hashes_are_ids) {
                skip(row, "a comment");
            } else if (is_total(when) || has_total(row) || (when.text.empty() && is_total(row.cells.front()))) {
                skip(row, "a total");
            } else if (when.text == header_.names[time] || std::ranges::all_of(row.cells, is_horizontal_rule)) {
                skip(row, "part of a header");
            } else if (row.cells.size() < header_.names.size() && std::ranges::none_of(row.cells, has_digit) &&
                       when.text.empty()) {
                skip(row, "only a remark");
            } else {
                check_shape(row);
                rows.push_back(&row);
            }
        }
        return rows;
    }

    void find_filters() {
        for (const auto& [name, kept] : source_.where) {
            std::optional<std::size_t> column = header_.column_named(name);
            if (!column && header_.strata.contains(name)) column = header_.strata.at(name);
            if (!column) {
                throw InputError(source_.place,
                                 fmt::format("'where' names '{}', which is no column of {}", name, source_.path),
                                 suggest(name, header_.names));
            }
            filters_.emplace_back(*column, &kept);
        }
    }

    bool passes_filters(const SheetRow& row, const CellReader& cells) {
        const bool passes = std::ranges::all_of(filters_, [&](const auto& filter) {
            return std::ranges::any_of(*filter.second, [&](const std::string& wanted) {
                return cells.equals(CellReader::raw(row, filter.first), wanted) ||
                       cells.equals(cells.cell(row, filter.first), wanted);
            });
        });
        filtered_ += passes ? 0 : 1;
        return passes;
    }

    std::optional<Record> measurement_in(const SheetRow& row, const CellReader& cells) {
        const Place place = table_.sheet.place_of(row);
        const auto cell = [&](const char* role) { return cells.cell(row, header_.roles.at(role)); };
        if (header_.measure == Header::Measure::results) {
            if (const std::optional<bool> is_positive = cells.result(cell("result"), place))
                return Record{0, {}, 1, *is_positive ? 1.0 : 0.0, place};
        } else if (header_.measure == Header::Measure::values) {
            if (!cells.is_missing(cell("value")))
                return Record{0, {}, 0, reject_missing_code(cells.number(cell("value"), place), place), place};
        } else if (const bool has_tested = header_.roles.contains("tested");
                   !cells.is_missing(cell("positive")) && !cells.is_missing(cell(has_tested ? "tested" : "negative"))) {
            const double positive = cells.count(cell("positive"), place);
            const double tested =
                has_tested ? cells.count(cell("tested"), place) : positive + cells.count(cell("negative"), place);
            if (positive > tested) {
                throw InputError(place, fmt::format("{} are positive, but only {} were tested", positive, tested),
                                 "correct the row; are the two columns swapped?");
            }
            if (tested > 0) return Record{0, {}, tested, positive, place};
        }
        skip(row, "no measurement");
        return std::nullopt;
    }

    static double reject_missing_code(double value, const Place& place) {
        if (value != -999 && value != -9999) return value;
        throw InputError(place, fmt::format("{} is a usual code for no measurement", value),
                         fmt::format("if it is one, say so in the study: missing = [{}]", value));
    }

    [[nodiscard]] std::string word_for(const Vocabulary::Stratum& stratum, const Cell& cell, const CellReader& cells,
                                       const Place& place) const {
        std::vector<std::string> words = stratum.levels;
        words.insert(words.end(), vocabulary_.groups.begin(), vocabulary_.groups.end());
        if (std::ranges::count(words, cell.text) > 0) return cell.text;
        const std::string key = folded(cell.text);
        if (std::ranges::count(words, key, folded) == 1) return *std::ranges::find(words, key, folded);
        if (key == "all") return {};
        const bool is_number = WrittenNumber(cell.text).is_number();
        if (const auto bins = source_.bins.find(stratum.name); is_number && bins != source_.bins.end()) {
            const auto above =
                std::ranges::upper_bound(bins->second, cells.number(cell, place), {}, &Source::Bin::from);
            if (above != bins->second.begin()) return above[-1].level;
            throw InputError(place, fmt::format("the {} {} lies below the first bin", stratum.name, cell.text),
                             "start the bins lower, or map it with 'recode'");
        }
        words.emplace_back("all");
        std::string hint = suggest(cell.text, words);
        if (is_number) {
            hint = fmt::format(
                "give each level's lowest value in the study: bins = {{ {} = {{ {} = 0, ... }} }}; or map codes with "
                "'recode'",
                stratum.name, words.front());
        } else if (is_total(cell)) {
            hint = "remove the row if it adds up others; otherwise write 'all' there";
        } else if (!hint.ends_with('?')) {
            hint += fmt::format("; or map it in the study: recode = {{ {} = {{ \"{}\" = \"LEVEL\" }} }}", stratum.name,
                                cell.text);
        }
        throw InputError(place,
                         cell.text.empty()
                             ? fmt::format("this row has no {}", stratum.name)
                             : fmt::format("'{}' is not a level of {}, nor a group", cell.text, stratum.name),
                         hint);
    }

    std::vector<std::string> selection_in(const SheetRow& row, const CellReader& cells) {
        std::vector<std::string> words;
        for (const Vocabulary::Stratum& stratum : vocabulary_.strata) {
            const auto column = header_.strata.find(stratum.name);
            if (column == header_.strata.end()) continue;
            const Cell cell = cells.cell(row, column->second);
            const auto [known, is_new] = words_.try_emplace({stratum.name, cell.text});
            if (is_new) known->second = word_for(stratum, cell, cells, table_.sheet.place_of(row));
            if (!known->second.empty()) words.push_back(known->second);
        }
        return words;
    }

    void sort_and_pool() {
        std::vector<Record> records = std::exchange(survey_.records, {});
        std::ranges::stable_sort(records, [](const Record& a, const Record& b) {
            return std::tie(a.time, a.selection, a.value) < std::tie(b.time, b.selection, b.value);
        });
        for (Record& record : records) {
            Record* last = survey_.records.empty() ? nullptr : &survey_.records.back();
            if (!survey_.is_prevalence || last == nullptr || last->time != record.time ||
                last->selection != record.selection) {
                survey_.records.push_back(std::move(record));
                continue;
            }
            last->tested += record.tested;
            last->value += record.value;
        }
    }

    void warn_of_unused_strata(const std::vector<std::string>& unused) {
        for (const Vocabulary::Stratum& stratum : vocabulary_.strata) {
            if (header_.strata.contains(stratum.name)) continue;
            if (source_.bins.contains(stratum.name)) {
                throw InputError(source_.place,
                                 fmt::format("'bins' names {}, but {} has no such column", stratum.name, source_.path),
                                 fmt::format("name it: columns = {{ {} = \"NAME\" }}", stratum.name));
            }
            for (const std::string& name : unused) {
                const std::size_t column = header_.column_named(name).value();
                const bool holds_levels = std::ranges::any_of(table_.sheet.rows, [&](const SheetRow& row) {
                    return std::ranges::count(stratum.levels, CellReader::raw(row, column).text) > 0;
                });
                if (!holds_levels && folded(name).find(folded(stratum.name)) == std::string::npos) continue;
                survey_.messages.warnings.push_back(
                    fmt::format("The column '{}' of {} is not used, so each row stands for every {}. To use it, "
                                "write columns = {{ {} = \"{}\" }}.",
                                name, source_.path, stratum.name, stratum.name, name));
            }
        }
    }

    void warn_of_unused_counts(const std::vector<std::string>& unused) {
        constexpr std::array names = {"n",  "count",    "freq",   "frequency", "number",
                                      "nb", "effectif", "anzahl", "tested"};
        for (const std::string& name : unused) {
            if (header_.measure != Header::Measure::results || std::ranges::count(names, folded(name)) == 0) continue;
            survey_.messages.warnings.push_back(
                fmt::format("Each row of {} counts as one animal, whatever its column '{}' says. For groups of "
                            "animals, give the columns tested and positive.",
                            source_.path, name));
        }
    }

    void describe(std::size_t rows_used, const std::vector<std::string>& assumptions) {
        std::vector<std::string> taken;
        std::vector<std::string> unused = header_.names;
        for (const auto* columns : {&header_.roles, &header_.strata}) {
            for (const auto& [role, column] : *columns) {
                taken.push_back(fmt::format("'{}' as {}", header_.names[column], role));
                unused[column].clear();
            }
        }
        for (const auto& filter : filters_) unused[filter.first].clear();
        std::erase(unused, "");
        warn_of_unused_strata(unused);
        warn_of_unused_counts(unused);
        std::string& text = survey_.reading;
        text = fmt::format("{}: {}, with the header on line {}. {} became {}. Read {}.", source_.path,
                           table_.description, table_.sheet.rows[header_.row].line, count_of(rows_used, "row"),
                           count_of(survey_.records.size(), "observation"), listed(taken, 30));
        if (!assumptions.empty()) text += fmt::format(" Took {}.", listed(assumptions));
        if (!unused.empty()) text += fmt::format(" Columns not used: {}.", listed(unused, 30));
        if (header_.row > 0) text += fmt::format(" Skipped {} above the header.", count_of(header_.row, "row"));
        if (!filters_.empty()) text += fmt::format(" 'where' left out {}.", count_of(filtered_, "row"));
        for (const auto& [reason, lines] : skipped_) {
            survey_.messages.notes.push_back(fmt::format("Skipped {} of {} ({}): {} {}.", count_of(lines.size(), "row"),
                                                         source_.path, reason, lines.size() == 1 ? "line" : "lines",
                                                         listed(lines)));
        }
    }

    const Source& source_;
    const Vocabulary& vocabulary_;
    Survey survey_;
    Table table_;
    const Header& header_;
    std::vector<std::pair<std::size_t, const std::vector<std::string>*>> filters_;
    std::size_t filtered_ = 0;
    std::map<std::string, std::vector<std::string>> skipped_;           ///< lines, by reason
    std::map<std::pair<std::string, std::string>, std::string> words_;  ///< by stratum and cell
};

}  // namespace

Survey read_survey(const Source& source, const Vocabulary& vocabulary, InputFiles& files) {
    return SurveyReader(source, vocabulary, files).read();
}

}  // namespace isard::data
