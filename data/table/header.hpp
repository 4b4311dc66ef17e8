#pragma once

#include <functional>
#include <span>

#include "data/sheet.hpp"
#include "data/table/keys.hpp"

namespace isard::data {

/// A sheet's row of column names, and what each column is.
struct Header {
    /// By its name in the file, ignoring case, accents and spacing. The name of its group may come first.
    [[nodiscard]] std::vector<std::size_t> columns_named(const std::string& name) const;
    [[nodiscard]] std::optional<std::size_t> role(const std::string& name) const;
    /// Those with a role, or a name of the model.
    [[nodiscard]] std::set<std::size_t> used_columns() const;
    /// What a key must call that column: its name, or its position if that name is not its own.
    [[nodiscard]] std::string reference_to(std::size_t column) const;

    std::size_t row = 0;
    bool is_data = false;  ///< the file has no names, and this is its first row of data
    std::vector<std::string> names;
    std::vector<std::string> groups;           ///< from the row above
    std::map<std::string, std::size_t> roles;  ///< such as time and tested
    std::map<std::string, std::size_t> named;  ///< by a name of the model or the study, such as a stratum's
    std::set<std::size_t> numbers;             ///< those of `named` that hold numbers
    std::set<std::size_t> labels;              ///< where a word such as "total" does not mark a row of totals
    std::set<std::size_t> strays;  ///< in a wide table, columns that look like its wide ones, but have no such name
    std::string time_name;         ///< what the time's column is called, as its role: date, year, week...
    std::string time_unit;         ///< from a row of units below the names
    std::map<std::string, std::size_t> beside_date;  ///< a year and a month that the dates should agree with

    std::size_t found = 0;  ///< how many of the wanted columns it has
    std::string problem;    ///< empty if it has them all
    std::string hint;
};

/// "No. tested" and "Age (years)" are "no tested" and "age". Brackets stay where they change the meaning.
std::string header_key(std::string name);

/// Tries one row as the header.
class ColumnFinder {
public:
    /// With `joins_rows`, a column without a name takes that in the row above.
    ColumnFinder(const Sheet& sheet, std::size_t row, const TableKeys& given, bool joins_rows);

    /// Only the first is kept.
    void record_problem(const std::string& problem, const std::string& hint);
    std::size_t claim(std::size_t column);
    [[nodiscard]] bool is_free(std::size_t column) const { return !is_claimed_[column]; }
    [[nodiscard]] const std::string& key_of(std::size_t column) const { return name_keys_[column]; }
    [[nodiscard]] bool is_given(const std::string& role) const { return keys.columns.contains(role); }

    /// The column that `columns` gives for that name, or else the one so called. It may be taken already.
    std::optional<std::size_t> find_named(const std::string& name);
    /// The column that `columns` gives, or else a free one with one of the names, which are parted by |.
    std::optional<std::size_t> find(const std::string& role, std::string_view names);
    /// The first, if any. Several are a problem, unless they are copies.
    std::optional<std::size_t> only_one(const std::string& role, const std::vector<std::size_t>& columns);
    /// Gives the role to that column, unless it has one. Returns whether it now has.
    bool take(const std::string& role, std::string_view names);
    /// The same, where `columns` has another word for the role.
    bool take_as(const std::string& role, const std::string& word, std::string_view names);
    /// An InputError if `columns` has any other name.
    void allow_only(const std::vector<std::string>& roles) const;

    /// The first rows below, without comments.
    [[nodiscard]] std::vector<const SheetRow*> rows_below(std::size_t count) const;
    /// Whether most of the column's first cells pass the test, leaving out those that are missing.
    [[nodiscard]] bool holds(std::size_t column, const std::function<bool(const Cell&)>& test) const;
    [[nodiscard]] const SheetRow& row() const { return sheet_.rows[header.row]; }
    /// For a file without a header.
    void take_row_as_data();
    /// R writes no name above the rows' names.
    void add_first_column();

    const TableKeys& keys;
    Header header;

private:
    const Sheet& sheet_;
    std::vector<std::string> name_keys_;
    std::vector<bool> is_claimed_;
};

/// Assigns the columns that one kind of table needs, or records the problem.
using HeaderRule = std::function<void(ColumnFinder&)>;

/// The first row that satisfies the first rule that any does; or else the likeliest, with its problem.
Header find_header(const Sheet& sheet, const TableKeys& keys, std::span<const HeaderRule> rules);

/// A short row's last cells are empty.
const Cell& cell_at(const SheetRow& row, std::size_t column);
/// Whether the columns have the same text in every row from `first` on.
bool are_alike(const Sheet& sheet, std::size_t first, const std::vector<std::size_t>& columns);
/// The row's texts, where an empty cell continues the one on its left, as in a row of group names.
std::vector<std::string> filled_rightwards(const SheetRow& row, std::size_t width);

inline constexpr std::size_t max_title_rows = 200;
inline constexpr std::size_t max_header_columns = 20'000;

}  // namespace isard::data
