#pragma once

#include <istream>
#include <memory>
#include <optional>
#include <string>
#include <tuple>
#include <vector>

#include "support/delimited.hpp"

namespace isard::data {

/// A table of plain numbers, such as R or Python writes, read a row at a time so that it may be of any size.
class NumberTable {
public:
    explicit NumberTable(const std::string& path);

    /// Without a first column of row names.
    [[nodiscard]] const std::vector<std::string>& names() const { return names_; }
    /// The columns whose first cell is a word. They are not read.
    [[nodiscard]] const std::vector<std::string>& unused() const { return unused_; }
    /// Gives NaN for NA, NaN, Inf and empty cells. Returns false after the last row.
    bool next_row(std::vector<double>& values);
    /// "file:line", of the line last read.
    [[nodiscard]] std::string label() const { return path_ + ':' + std::to_string(line_); }
    /// An InputError at the line last read.
    [[noreturn]] void refuse(const std::string& problem, const std::string& hint) const;

private:
    bool next_fields(std::vector<std::string>& fields);
    /// One for each column.
    bool next_cells(std::vector<std::string>& fields);
    void leave_out_words();
    void use_decimal_point(std::string& field);

    std::string path_;
    std::unique_ptr<std::istream> input_;
    std::optional<Separator> separator_;
    std::vector<std::string> names_;
    std::string text_;
    std::size_t line_ = 0;
    std::optional<bool> has_row_names_;
    std::vector<bool> is_used_;  ///< for each column of the file
    std::vector<std::string> unused_;
    std::optional<std::tuple<std::vector<std::string>, std::string, std::size_t>> ahead_;  ///< a row, its text and line
    bool has_points_ = false;
    bool has_commas_ = false;
};

}  // namespace isard::data
