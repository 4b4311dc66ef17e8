#include "data/survey.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <map>
#include <optional>
#include <span>
#include <utility>

#include "data/intervals.hpp"
#include "data/level_reader.hpp"
#include "data/measurements.hpp"
#include "data/time_reader.hpp"
#include "support/text.hpp"
#include "support/words.hpp"

namespace isard::data {
namespace {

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
        std::vector<const SheetRow*> kept;
        for (const SheetRow* row : rows) {
            if (passes_filters(*row, cells)) kept.push_back(row);
        }
        for (const Vocabulary::Stratum& stratum : vocabulary_.strata) {
            const auto column = header_.strata.find(stratum.name);
            if (column == header_.strata.end()) continue;
            levels_.emplace_back(vocabulary_, stratum, source_, cells, kept, column->second, survey_.messages);
            levels_.back().warn_of_other_unit(header_.names[column->second], source_, survey_.messages);
        }
        const bool rows_end_spans = source_.incidence && source_.incidence->kind == Incidence::Kind::since_row_before;
        std::vector<Record> unmeasured;
        std::size_t used = 0;
        for (const SheetRow* row : kept) {
            const std::vector<Record> found = measurements_in(*row, table_, cells);
            if (found.empty()) skip(*row, "no measurement");
            if (found.empty() && rows_end_spans && times.has_time(*row))
                unmeasured.push_back(placed({.place = table_.sheet.place_of(*row)}, *row, cells, times));
            for (const Record& record : found) survey_.records.push_back(placed(record, *row, cells, times));
            used += found.empty() ? 0 : 1;
        }
        if (survey_.records.empty()) {
            throw InputError(source_.place, fmt::format("no row of {} is left to fit", source_.path),
                             filtered_ > 0 ? fmt::format("'where' leaves out {}; compare it with the file",
                                                         count_of(filtered_, "row"))
                                           : "put measurements below the row of column names");
        }

        survey_.is_prevalence = header_.measure != Header::Measure::values;
        for (const LevelReader& levels : levels_) {
            if (!survey_.is_prevalence) levels.warn_of_parts(survey_.messages);
        }
        sort_and_pool();
        if (source_.incidence) set_intervals(survey_, unmeasured, source_, vocabulary_);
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
        const std::size_t time = source_.time ? 0 : header_.roles.at("time");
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

    [[nodiscard]] std::string unit_in(const SheetRow& row, const CellReader& cells, const Place& place) const {
        if (vocabulary_.unit_column.empty()) return {};
        std::string name = header_.unit ? cells.cell(row, *header_.unit).text : source_.unit.value();
        if (vocabulary_.units.contains(name)) return name;
        if (cells.is_missing({name})) {
            throw InputError(place, fmt::format("this row has no {}", vocabulary_.unit_column),
                             "name it in every row, with no merged cells");
        }
        if (vocabulary_.units.empty()) return name;
        std::vector<std::string> known;
        for (const auto& unit : vocabulary_.units) known.push_back(unit.first);
        if (std::ranges::count(known, folded(name), folded) == 1)
            return *std::ranges::find(known, folded(name), folded);
        throw InputError(header_.unit ? place : source_.place,
                         fmt::format("the {} '{}' is not in the table of units", vocabulary_.unit_column, name),
                         suggest(name, known));
    }

    /// Adds where and when it was measured.
    Record placed(Record record, const SheetRow& row, const CellReader& cells, TimeReader& times) {
        record.unit = unit_in(row, cells, record.place);
        record.until = record.time = times.time_of(row, vocabulary_.timeline_of(record.unit));
        for (LevelReader& levels : levels_) {
            if (const std::string& word = levels.word_in(row, record.place); !word.empty())
                record.selection.push_back(word);
        }
        return record;
    }

    void sort_and_pool() {
        const bool pools = survey_.is_prevalence && !source_.rows_are_clusters;
        const auto key = [](const Record& r) {
            return std::tie(r.unit, r.time, r.selection, r.noise_values, r.class_index);
        };
        std::vector<Record> records = std::exchange(survey_.records, {});
        std::ranges::stable_sort(records, [&](const Record& a, const Record& b) {
            const auto rest = [](const Record& r) {
                const Censoring side = r.censoring.value_or(Censoring{});
                return std::tuple(r.value, r.tested, r.censoring.has_value(), side.is_below, side.may_equal);
            };
            return key(a) != key(b) ? key(a) < key(b) : rest(a) < rest(b);
        });
        for (Record& record : records) {
            Record* last = survey_.records.empty() ? nullptr : &survey_.records.back();
            if (!pools || last == nullptr || key(*last) != key(record)) {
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

        const auto take = [&](std::size_t column, const std::string& role) {
            taken.push_back(fmt::format("'{}' as {}", header_.names[column], role));
            unused[column].clear();
        };
        for (const auto* columns : {&header_.roles, &header_.strata}) {
            for (const auto& [role, column] : *columns) take(column, role);
        }
        if (header_.unit) take(*header_.unit, "the unit");
        for (const std::size_t column : header_.classes) take(column, "a class");
        for (const std::size_t column : header_.noise_columns) take(column, "part of the noise");
        for (const auto& filter : filters_) unused[filter.first].clear();
        std::erase(unused, "");
        survey_.unused_columns = unused;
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
    std::map<std::string, std::vector<std::string>> skipped_;  ///< lines, by reason
    std::vector<LevelReader> levels_;
};

}  // namespace

Survey read_survey(const Source& source, const Vocabulary& vocabulary, InputFiles& files) {
    return SurveyReader(source, vocabulary, files).read();
}

}  // namespace isard::data
