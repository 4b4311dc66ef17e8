#include "data/cell_reader.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <set>

#include "support/text.hpp"

namespace isard::data {
namespace {

bool is_in_list(const std::string& word, std::string_view list) {
    return word.find('|') == std::string::npos && list.find('|' + word + '|') != std::string_view::npos;
}

constexpr std::string_view missing_words =
    "||na|n/a|n.a.|n.a|nan|null|none|nd|n.d.|n/d|nc|nt|k.a.|missing|not tested|unknown|.|..|...|?|-|--|–|—|"
    "#n/a|#na|<na>|";
constexpr std::string_view dashes = "|-|–|—|";
constexpr std::string_view positive_words =
    "|pos|pos.|p|+|++|+++|+ve|yes|y|true|t|positive|seropositive|positif|positivo|positiva|positiv|positief|oui|si|sim|"
    "ja|vrai|wahr|verdadero|detected|reactive|";
constexpr std::string_view negative_words =
    "|neg|neg.|n|-|−|–|—|-ve|no|false|f|negative|seronegative|negatif|negativo|negativa|negativ|negatief|non|nao|nein|"
    "nee|faux|falsch|falso|not detected|non reactive|non-reactive|nonreactive|";

}  // namespace

CellReader::CellReader(const Table& table, const std::vector<const SheetRow*>& rows, const Source& source,
                       Messages& messages)
    : source_(source), mark_(source.decimal) {
    const Header& header = table.header;
    for (const auto& [name, codes] : source.recode) {
        const std::optional<std::size_t> column = header.strata.contains(name)  ? header.strata.at(name)
                                                  : header.roles.contains(name) ? header.roles.at(name)
                                                                                : header.column_named(name);
        if (!column) {
            throw InputError(source.place,
                             fmt::format("'recode' names '{}', which is no column of {}", name, source.path),
                             suggest(name, header.names));
        }
        codes_[*column] = &codes;
    }
    if (!mark_) infer_decimal_mark(table, rows, messages);
    if (header.measure == Header::Measure::results) inspect_results(table, rows, messages);
}

void CellReader::inspect_results(const Table& table, const std::vector<const SheetRow*>& rows, Messages& messages) {
    bool has_plus = false;
    bool has_other_negative = false;
    double largest = 0;
    for (const SheetRow* row : rows) {
        const std::string word = folded(cell(*row, table.header.roles.at("result")).text);
        has_plus |= word.starts_with('+');
        has_other_negative |= word == "0" || (is_in_list(word, negative_words) && !is_in_list(word, dashes));
        largest = std::max(largest, WrittenNumber(word).value(mark_.value_or(DecimalMark::point)).value_or(0));
    }
    // Among titres, or beside "neg", a dash stands for no result.
    dash_is_negative_ = !source_.cutoff && (has_plus || !has_other_negative);
    // Titres that a spreadsheet turned into times or shares stay below 2, far under any cutoff for whole titres.
    constexpr double max_converted_titre = 2;
    constexpr double min_titre_cutoff = 4;
    if (!source_.cutoff || source_.cutoff->value < min_titre_cutoff || largest == 0 || largest >= max_converted_titre)
        return;
    messages.warnings.push_back(
        fmt::format("The numbers in {} reach only {:.3g}, and the cutoff is {}. A spreadsheet keeps 1:40 as a time and "
                    "40% as 0.4; if so, type them as 40.",
                    source_.path, largest, source_.cutoff->value));
}

void CellReader::infer_decimal_mark(const Table& table, const std::vector<const SheetRow*>& rows, Messages& messages) {
    std::set<std::size_t> used(table.header.noise_columns.begin(), table.header.noise_columns.end());
    used.insert(table.header.classes.begin(), table.header.classes.end());
    std::set<std::size_t> counts;
    for (const auto& [role, column] : table.header.roles) {
        used.insert(column);
        if (role == "tested" || role == "positive" || role == "negative") counts.insert(column);
    }
    for (const auto& [stratum, bins] : source_.bins) {
        if (table.header.strata.contains(stratum)) used.insert(table.header.strata.at(stratum));
    }
    std::set<DecimalMark> in_used;
    std::set<DecimalMark> in_others;
    std::string grouped;
    for (const SheetRow* row : rows) {
        for (std::size_t column = 0; column < row->cells.size(); ++column) {
            const Cell& cell = row->cells[column];
            if (cell.is_typed || cell.text.find_first_of(".,") == std::string::npos) continue;
            const WrittenNumber number(trimmed(std::string_view(cell.text).substr(0, cell.text.find('%'))));
            const std::optional<DecimalMark> mark = number.evidence();
            if (mark && used.contains(column)) in_used.insert(*mark);
            if (mark && !used.contains(column)) in_others.insert(*mark);
            if (!number.is_ambiguous() || !used.contains(column)) continue;
            const bool has_point = cell.text.find('.') != std::string::npos;
            // A count is whole, so in 1.234 the point can only group thousands.
            if (counts.contains(column) && !cell.text.ends_with("000"))
                in_used.insert(has_point ? DecimalMark::comma : DecimalMark::point);
            if (!has_point) grouped = cell.text;
        }
    }
    const bool has_commas = table.sheet.separator == Separator::comma;
    // Where commas part the fields, other columns may be lists or codes, and say less than that does.
    const std::set<DecimalMark>& marks = !in_used.empty() || (has_commas && grouped.empty()) ? in_used : in_others;
    if (marks.size() == 1) mark_ = *marks.begin();
    if (!marks.empty() || !has_commas) return;
    mark_ = DecimalMark::point;
    if (grouped.empty()) return;
    messages.notes.push_back(
        fmt::format("{} is separated by commas, so the comma in {} was taken to group thousands. "
                    "The key decimal = \",\" says otherwise.",
                    source_.path, grouped));
}

const Cell& CellReader::raw(const SheetRow& row, std::size_t column) {
    static const Cell empty;
    return column < row.cells.size() ? row.cells[column] : empty;
}

bool is_total(const Cell& cell) {
    constexpr std::array words = {"total", "totals", "totale", "totaal", "sum", "summe", "gesamt", "grand total"};
    // Folding every cell of a large table would be slow.
    return cell.text.size() >= 3 && cell.text.front() >= 'A' && std::ranges::count(words, folded(cell.text)) > 0;
}

std::optional<CensoredText> censored_text(std::string_view text) {
    struct Sign {
        std::string_view text;
        Censoring side;
    };
    constexpr std::array<Sign, 6> signs = {{{"<=", {true, true}},
                                            {"≤", {true, true}},
                                            {"<", {true, false}},
                                            {">=", {false, true}},
                                            {"≥", {false, true}},
                                            {">", {false, false}}}};
    for (const Sign& sign : signs) {
        if (text.starts_with(sign.text)) return {{sign.side, std::string(trimmed(text.substr(sign.text.size())))}};
    }
    return std::nullopt;
}

Cell CellReader::cell(const SheetRow& row, std::size_t column) const {
    const Cell& given = raw(row, column);
    const auto codes = codes_.find(column);
    if (codes == codes_.end()) return given;
    auto code = codes->second->find(given.text);
    if (code == codes->second->end())
        code = std::ranges::find_if(*codes->second, [&](const auto& pair) { return equals(given, pair.first); });
    return code == codes->second->end() ? given : Cell{code->second, plain_number(code->second).has_value()};
}

bool CellReader::equals(const Cell& cell, const std::string& text) const {
    if (cell.text == text || folded(cell.text) == folded(text)) return true;
    const std::optional<double> wanted = plain_number(text);
    return wanted && wanted == WrittenNumber(cell.text).value(cell.is_typed ? DecimalMark::point : mark_);
}

bool CellReader::is_missing(const Cell& cell) const {
    return is_in_list(folded(cell.text), missing_words) || starts_with_formula_error(cell.text) ||
           std::ranges::any_of(source_.missing, [&](const std::string& code) { return equals(cell, code); });
}

std::optional<double> CellReader::try_number(const Cell& cell, const Place& place) const {
    if (cell.is_typed) return plain_number(cell.text);
    const WrittenNumber number(cell.text);
    if (!number.is_ambiguous() || mark_) return number.value(mark_);
    throw InputError(place,
                     fmt::format("'{}' could be {} or {}, and nothing in the file settles it", cell.text,
                                 *number.with_point, *number.with_comma),
                     "give the decimal mark in the study: decimal = \".\" or decimal = \",\"");
}

double CellReader::number(const Cell& cell, const Place& place) const {
    if (const std::optional<double> value = try_number(cell, place)) return *value;
    throw InputError(
        place, fmt::format("'{}' is not a number", cell.text),
        cell.text.ends_with('%')
            ? "give the numbers tested and positive, or else a share between 0 and 1"
            : fmt::format("correct it; or if it means no measurement, say so in the study: missing = [\"{}\"]",
                          cell.text));
}

double CellReader::count(const Cell& cell, const Place& place) const {
    constexpr double max_count = 1e12;  // so that sums of counts stay exact
    const double value = number(cell, place);
    if (value >= 0 && value <= max_count && value == std::floor(value)) return value;
    throw InputError(place, fmt::format("'{}' is not a number of animals", cell.text),
                     value < 0
                         ? fmt::format("if it means no measurement, say so in the study: missing = [\"{}\"]", cell.text)
                         : "give a whole number, not a share");
}

bool CellReader::titre_is_positive(const Cell& cell, const Place& place) const {
    std::string_view text = cell.text;
    const auto take = [&](std::string_view start) {
        const bool has_it = text.starts_with(start);
        if (has_it) text = trimmed(text.substr(start.size()));
        return has_it;
    };
    const bool is_at_most = take("<=") || take("≤");
    const bool is_at_least = take(">=") || take("≥");
    const bool is_below = take("<");
    const bool is_above = take(">");
    if (!take("1:")) take("1/");
    if (text.ends_with('%')) text = trimmed(text.substr(0, text.size() - 1));
    const double titre = number({std::string(text), cell.is_typed}, place);
    const Cutoff& cutoff = *source_.cutoff;
    const auto is_positive = [&](double value) {
        return value == cutoff.value ? cutoff.is_positive_at : (value > cutoff.value) == cutoff.is_positive_above;
    };
    constexpr double infinity = std::numeric_limits<double>::infinity();
    const double lowest = is_below || is_at_most ? -infinity : is_above ? std::nextafter(titre, infinity) : titre;
    const double highest = is_above || is_at_least ? infinity : is_below ? std::nextafter(titre, -infinity) : titre;
    if (is_positive(lowest) == is_positive(highest)) return is_positive(lowest);
    throw InputError(place,
                     fmt::format("the titre '{}' could lie on either side of the cutoff {}", cell.text, cutoff.value),
                     fmt::format("settle it in the study: recode = {{ result = {{ \"{}\" = \"neg\" }} }}", cell.text));
}

std::optional<bool> CellReader::result(const Cell& cell, const Place& place) const {
    if (std::ranges::any_of(source_.missing, [&](const std::string& code) { return equals(cell, code); }))
        return std::nullopt;
    const std::string word = folded(cell.text);
    if (is_in_list(word, positive_words)) return true;
    if (is_in_list(word, negative_words) && (dash_is_negative_ || !is_in_list(word, dashes))) return false;
    if (is_missing(cell)) return std::nullopt;
    if (source_.cutoff) return titre_is_positive(cell, place);
    const std::optional<double> value = WrittenNumber(cell.text).value(mark_);
    if (value && (*value == 0 || *value == 1)) return *value == 1;
    throw InputError(
        place, fmt::format("'{}' is neither a positive nor a negative result", cell.text),
        fmt::format("for titres give a cutoff in the study, such as cutoff = 40; for a word say what it means: "
                    "recode = {{ result = {{ \"{}\" = \"WORD\" }} }}, where WORD is pos, neg or NA",
                    cell.text));
}

}  // namespace isard::data
