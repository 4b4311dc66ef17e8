#include "data/table/header.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "data/table/cell_words.hpp"
#include "support/text.hpp"
#include "support/words.hpp"

namespace isard::data {

const Cell& cell_at(const SheetRow& row, std::size_t column) {
    static const Cell empty;
    return column < row.cells.size() ? row.cells[column] : empty;
}

bool are_alike(const Sheet& sheet, std::size_t first, const std::vector<std::size_t>& columns) {
    return std::ranges::all_of(std::span(sheet.rows).subspan(first), [&](const SheetRow& row) {
        return std::ranges::all_of(
            columns, [&](std::size_t column) { return cell_at(row, column).text == cell_at(row, columns[0]).text; });
    });
}

std::vector<std::string> filled_rightwards(const SheetRow& row, std::size_t width) {
    std::vector<std::string> texts(width);
    for (std::size_t column = 0; column < width; ++column) {
        const std::string& text = cell_at(row, column).text;
        // A title may be long, and is no group's name.
        constexpr std::size_t longest = 200;
        if (text.size() <= longest) texts[column] = text.empty() && column > 0 ? texts[column - 1] : text;
    }
    return texts;
}

std::string header_key(std::string name) {
    const auto is_in_name = [key = folded(name)](const char* word) { return key.find(word) != std::string::npos; };
    if (std::ranges::none_of(
            std::array{"%", "birth", "born", "naissance", "nacimiento", "nascita", "geburt", "geboorte"}, is_in_name))
        name.erase(std::min(name.find_first_of("(["), name.size()));
    std::ranges::replace_if(
        name, [](char c) { return c == '.' || c == '-' || c == ':' || c == '*' || c == '#'; }, ' ');
    return folded(name);
}

std::vector<std::size_t> Header::columns_named(const std::string& name) const {
    const auto matching = [&](const auto& matches) {
        std::vector<std::size_t> columns;
        for (std::size_t column = 0; column < names.size(); ++column) {
            if (matches(column)) columns.push_back(column);
        }
        return columns;
    };
    const std::string key = folded(name);
    std::vector<std::size_t> columns = matching([&](std::size_t c) { return names[c] == name; });
    if (columns.empty()) columns = matching([&](std::size_t c) { return folded(names[c]) == key; });
    if (columns.empty() && !groups.empty())
        columns =
            matching([&](std::size_t c) { return !names[c].empty() && folded(groups[c] + ' ' + names[c]) == key; });
    const double position = plain_number(name).value_or(0);
    if (columns.empty()) columns = matching([&](std::size_t c) { return static_cast<double>(c + 1) == position; });
    return columns;
}

std::optional<std::size_t> Header::role(const std::string& name) const {
    const auto column = roles.find(name);
    return column == roles.end() ? std::nullopt : std::optional(column->second);
}

std::set<std::size_t> Header::used_columns() const {
    std::set<std::size_t> used;
    for (const auto* columns : {&roles, &named}) {
        for (const auto& column : *columns) used.insert(column.second);
    }
    return used;
}

std::string Header::reference_to(std::size_t column) const {
    for (const std::string& name : {names[column], groups.empty() ? "" : groups[column] + ' ' + names[column]}) {
        if (!name.empty() && columns_named(name) == std::vector{column}) return toml_text(name);
    }
    return std::to_string(column + 1);
}

ColumnFinder::ColumnFinder(const Sheet& sheet, std::size_t row, const TableKeys& given, bool joins_rows)
    : keys(given), header{.row = row}, sheet_(sheet) {
    std::vector<std::string>& names = header.names;
    for (const Cell& cell : sheet.rows[row].cells) {
        // A name that is merged over several columns is that of the first.
        const bool continues = cell.is_copy && !names.empty() && (&cell - 1)->text == cell.text;
        constexpr std::size_t longest = 2000;
        names.push_back(continues ? "" : cell.text.size() > longest ? "(a long text)" : cell.text);
    }
    if (sheet.rows[row].is_comment && names[0] != "#") names[0] = trimmed(std::string_view(names[0]).substr(1));
    if (row > 0 && !sheet.rows[row - 1].is_comment && sheet.rows[row - 1].cells.size() <= max_header_columns) {
        const SheetRow& above = sheet.rows[row - 1];
        if (joins_rows) names.resize(std::max(names.size(), above.cells.size()));
        header.groups = filled_rightwards(above, names.size());
        for (std::size_t column = 0; column < names.size() && joins_rows; ++column) {
            if (names[column].empty() && !cell_at(above, column).text.empty()) names[column] = header.groups[column];
        }
    }
    for (const std::string& name : names) name_keys_.push_back(header_key(name));
    is_claimed_.resize(names.size());
    // So that no role takes by its name a column that the user gave to another.
    for (const auto& [role, name] : keys.columns) {
        const std::vector<std::size_t> columns = header.columns_named(name);
        if (columns.empty()) record_problem(fmt::format("there is no column '{}'", name), suggest(name, names));
        if (const std::optional<std::size_t> column = only_one(role, columns)) claim(*column);
    }
}

void ColumnFinder::record_problem(const std::string& problem, const std::string& hint) {
    if (!header.problem.empty()) return;
    header.problem = problem;
    header.hint = hint;
}

std::size_t ColumnFinder::claim(std::size_t column) {
    header.found += is_free(column) ? 1 : 0;
    is_claimed_[column] = true;
    return column;
}

std::optional<std::size_t> ColumnFinder::only_one(const std::string& role, const std::vector<std::size_t>& columns) {
    if (columns.empty()) return std::nullopt;
    if (columns.size() == 1 || !header.problem.empty()) return columns[0];
    const std::string& first = header.names[columns[0]];
    const std::string& second = header.names[columns[1]];
    if (first == second && are_alike(sheet_, header.row, columns)) return columns[0];
    const auto choice = [&](std::size_t column) {
        return fmt::format("columns = {{ {} = {} }}", toml_key(role), header.reference_to(column));
    };
    record_problem(first == second ? fmt::format("two columns are called '{}'", first)
                                   : fmt::format("either '{}' or '{}' could be the column for {}", first, second, role),
                   "choose one by its name or its position, " + keys.advice(choice(columns[0]), choice(columns[1])));
    return columns[0];
}

std::optional<std::size_t> ColumnFinder::find_named(const std::string& name) {
    if (keys.unread.contains(name)) return std::nullopt;
    const std::vector<std::size_t> columns = header.columns_named(is_given(name) ? keys.columns.at(name) : name);
    return columns.empty() && !is_given(name) ? find(name, header_key(name)) : only_one(name, columns);
}

std::optional<std::size_t> ColumnFinder::find(const std::string& role, std::string_view names) {
    if (is_given(role) || keys.unread.contains(role)) return find_named(role);
    // The role's own name, which is the first, wins. Two columns with lesser names are a problem.
    for (const std::string_view list : {names.substr(0, names.find('|')), names}) {
        std::vector<std::size_t> columns;
        for (std::size_t column = 0; column < name_keys_.size(); ++column) {
            if (is_free(column) && !key_of(column).empty() && is_one_of(key_of(column), list))
                columns.push_back(column);
        }
        if (!columns.empty()) return only_one(role, columns);
    }
    return std::nullopt;
}

bool ColumnFinder::take_as(const std::string& role, const std::string& word, std::string_view names) {
    if (header.roles.contains(role)) return true;
    const std::optional<std::size_t> column = find(word, names);
    if (column) header.roles[role] = claim(*column);
    return column.has_value();
}

bool ColumnFinder::take(const std::string& role, std::string_view names) { return take_as(role, role, names); }

void ColumnFinder::allow_only(const std::vector<std::string>& roles) const {
    std::set<std::string> given = keys.unread;
    for (const auto& column : keys.columns) given.insert(column.first);
    for (const std::string& role : given) {
        if (std::ranges::count(roles, role) > 0) continue;
        throw InputError(keys.place, fmt::format("'{}' under 'columns' is not a column's role or a stratum", role),
                         suggest(role, roles));
    }
}

std::vector<const SheetRow*> ColumnFinder::rows_below(std::size_t count) const {
    std::vector<const SheetRow*> rows;
    const std::size_t end = std::min(sheet_.rows.size(), header.row + max_title_rows);
    for (std::size_t below = header.row + (header.is_data ? 0 : 1); below < end && rows.size() < count; ++below) {
        if (!sheet_.rows[below].is_comment) rows.push_back(&sheet_.rows[below]);
    }
    return rows;
}

bool ColumnFinder::holds(std::size_t column, const std::function<bool(const Cell&)>& test) const {
    constexpr std::size_t rows_sampled = 20;
    std::size_t filled = 0;
    std::size_t passed = 0;
    for (const SheetRow* below : rows_below(rows_sampled)) {
        const Cell& cell = cell_at(*below, column);
        if (is_missing_word(cell.text)) continue;
        ++filled;
        passed += test(cell) ? 1 : 0;
    }
    return passed > 0 && 2 * passed >= filled;
}

void ColumnFinder::take_row_as_data() {
    header.is_data = true;
    header.groups.clear();
    for (std::size_t column = 0; column < name_keys_.size(); ++column) {
        header.names[column] = std::to_string(column + 1);
        name_keys_[column].clear();
    }
}

void ColumnFinder::add_first_column() {
    header.groups.clear();
    header.names.insert(header.names.begin(), "");
    name_keys_.insert(name_keys_.begin(), "");
    is_claimed_.insert(is_claimed_.begin(), false);
}

Header find_header(const Sheet& sheet, const TableKeys& keys, std::span<const HeaderRule> rules) {
    enum class Attempt { plain, comments, two_rows };
    Header best{.problem = "the file has no rows", .hint = "put a row of column names in it, and the data below"};
    // NumPy writes its names in a comment.
    for (const Attempt attempt : {Attempt::plain, Attempt::comments, Attempt::two_rows}) {
        for (const HeaderRule& rule : rules) {
            std::size_t cells = 0;
            for (std::size_t row = 0; row < std::min(sheet.rows.size(), max_title_rows); ++row) {
                const SheetRow& tried = sheet.rows[row];
                if (tried.is_comment != (attempt == Attempt::comments) || tried.cells.size() > max_header_columns ||
                    (attempt == Attempt::two_rows && (row == 0 || holds_data(tried))))
                    continue;
                // A wide file without a header would take long.
                if ((cells += tried.cells.size()) > 2 * max_header_columns) break;
                ColumnFinder finder(sheet, row, keys, attempt == Attempt::two_rows);
                rule(finder);
                Header& header = finder.header;
                if (header.problem.empty()) return std::move(header);
                if (header.found > best.found || (best.found == 0 && header.names.size() > best.names.size()))
                    best = std::move(header);
            }
        }
    }
    const auto is_too_wide = [](const SheetRow& row) { return row.cells.size() > max_header_columns; };
    if (!sheet.rows.empty() && is_too_wide(sheet.rows.front()) && best.found == 0) {
        return {.found = 1,
                .problem = fmt::format("a table may have at most {} columns", with_commas(max_header_columns)),
                .hint = "leave out those that are not used"};
    }
    if (best.found == 0 && sheet.rows.size() > max_title_rows)
        best.hint += fmt::format("; the names must be in the first {} rows", max_title_rows);
    return best;
}

}  // namespace isard::data
