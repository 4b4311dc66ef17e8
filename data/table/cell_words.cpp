#include "data/table/cell_words.hpp"

#include <algorithm>

#include "data/table/dates.hpp"
#include "data/table/periods.hpp"
#include "support/numbers.hpp"
#include "support/text.hpp"

namespace isard::data {
namespace {

constexpr std::string_view total_words =
    "total|totals|totale|totaal|sum|summe|gesamt|grand total|subtotal|sub total|sub-total|sous-total|sous total";

/// Folding every cell of a large table would be slow.
bool may_be_a_word(const Cell& cell) { return cell.text.size() >= 3 && cell.text.size() < 60 && cell.text[0] >= 'A'; }

}  // namespace

bool has_digit(std::string_view text) { return text.find_first_of("0123456789") != std::string_view::npos; }

bool is_missing_word(std::string_view text) {
    constexpr std::string_view words =
        "|na|n/a|n.a.|n.a|nan|null|none|nd|n.d.|n/d|nc|nt|k.a.|missing|not tested|unknown|.|..|...|?|-|--|–|—|#n/a|#na|"
        "<na>";
    return starts_with_formula_error(text) || (text.size() < 40 && !has_digit(text) && is_one_of(folded(text), words));
}

bool is_number_cell(const Cell& cell) { return WrittenNumber(cell.text).is_number(); }

bool is_time_cell(const Cell& cell) {
    if (!has_digit(cell.text)) return false;
    if (is_number_cell(cell) || season_year(cell.text)) return true;
    const WrittenDate date(cell.text, default_earliest_year);
    const std::optional<WrittenPeriod> period = WrittenPeriod::parse(cell.text);
    return date.is_date() || date.is_short_month || (period && period->year);
}

bool holds_data(const SheetRow& row) { return std::ranges::any_of(row.cells, is_time_cell); }

bool is_total(const Cell& cell) { return may_be_a_word(cell) && is_one_of(folded(cell.text), total_words); }

bool may_be_total(const Cell& cell) {
    if (!may_be_a_word(cell)) return false;
    const std::vector<std::string> words = split_list(folded(cell.text), ' ');
    return is_one_of(words.front(), total_words) || is_one_of(words.back(), total_words) ||
           is_one_of(words.front(),
                     "all|overall|combined|pooled|both|tous|toutes|todos|todas|tutti|alle|ensemble|insgesamt");
}

}  // namespace isard::data
