#pragma once

#include <array>
#include <string>
#include <vector>

#include "support/error.hpp"

namespace isard {

inline constexpr std::size_t max_table_cells = 5'000'000;

enum class Separator : char {
    comma = ',',
    semicolon = ';',
    tab = '\t',
    bar = '|',
    wide_gap = '_',  ///< two spaces or more
    space = ' ',
};
inline constexpr std::array separators = {Separator::tab, Separator::semicolon, Separator::comma,
                                          Separator::bar, Separator::wide_gap,  Separator::space};
/// Such as "commas".
std::string_view separator_name(Separator separator);

/// Whether the text starts with what a spreadsheet shows for a formula that failed, such as #DIV/0! or #N/A.
bool starts_with_formula_error(std::string_view text);

struct TextRow {
    std::size_t line = 0;             ///< where it starts
    std::vector<std::string> fields;  ///< trimmed, and without their quotes
    bool is_comment = false;          ///< it starts with #, which its first field keeps
    bool has_open_quote = false;      ///< a quote is never closed, so it was read as a plain character
};

/// The rows that hold anything, up to `max_rows` of them. Quotes work as in RFC 4180.
std::vector<TextRow> split_rows(const SourceFile& file, Separator separator, std::size_t max_rows = max_table_cells);

/// For a table whose first row is no title: the first separator that parts that row.
Separator separator_of_first_row(const SourceFile& file);

}  // namespace isard
