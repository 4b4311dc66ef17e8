#include "data/number_table.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <filesystem>
#include <fstream>
#include <limits>
#include <span>
#include <sstream>

#include "support/input_files.hpp"
#include "support/numbers.hpp"
#include "support/text.hpp"
#include "support/words.hpp"

namespace isard::data {

NumberTable::NumberTable(const std::string& path) : path_(path) {
    std::error_code error;
    if (const std::uintmax_t size = std::filesystem::file_size(path, error); !error && size > max_table_bytes) {
        input_ = std::make_unique<std::ifstream>(path, std::ios::binary);
    } else {
        input_ = std::make_unique<std::istringstream>(InputFiles().text(path, {}, max_table_bytes)->text);
    }
    if (!next_fields(names_)) refuse("the file has no rows", "put a row of column names in it, and numbers below");
    if (names_.size() > 1 && names_.front().empty()) {
        names_.erase(names_.begin());
        has_row_names_ = true;
    }
    for (const std::string& name : names_) {
        if (!name.empty() && !plain_number(name) && std::ranges::count(names_, name) == 1) continue;
        refuse(fmt::format("'{}' cannot name a column", name),
               "start the file with a row that gives each column a name of its own");
    }
}

void NumberTable::refuse(const std::string& problem, const std::string& hint) const {
    const std::string before(line_ > 0 ? line_ - 1 : 0, '\n');
    throw InputError({std::make_shared<const SourceFile>(SourceFile{path_, before + text_}), line_}, problem, hint);
}

bool NumberTable::next_fields(std::vector<std::string>& fields) {
    constexpr std::streamsize max_line_bytes = 1 << 22;
    thread_local std::vector<char> buffer(max_line_bytes);
    while (input_->getline(buffer.data(), max_line_bytes)) {
        text_ = buffer.data();
        if (text_.ends_with('\r')) text_.pop_back();
        const SourceFile row{path_, line_++ == 0 ? decode_text(text_, path_).text : text_};
        const Separator separator = separator_ ? *separator_ : separator_of_first_row(row);
        std::vector<TextRow> rows = split_rows(row, separator);
        if (rows.empty() || rows.front().is_comment) continue;
        separator_ = separator;
        fields = std::move(rows.front().fields);
        return true;
    }
    if (!input_->eof())
        refuse("the next line cannot be read, or is over 4 MB long", "check that this is the right file");
    return false;
}

bool NumberTable::next_row(std::vector<double>& values) {
    std::vector<std::string> fields;
    if (!next_fields(fields)) return false;
    if (!has_row_names_) has_row_names_ = fields.size() == names_.size() + 1 && trimmed(text_).starts_with('"');
    const std::size_t first = *has_row_names_ ? 1 : 0;
    if (fields.size() != names_.size() + first) {
        refuse(fmt::format("this row has {}, not {}", count_of(fields.size(), "field"), names_.size() + first),
               "give every row the same fields");
    }
    values.clear();
    for (std::string& field : std::span(fields).subspan(first)) {
        if (separator_ == Separator::semicolon) std::ranges::replace(field, ',', '.');  // R's write.csv2
        const std::optional<double> value = plain_number(field);
        if (!value && std::ranges::count(std::array{"", "na", "nan", "inf", "-inf"}, folded(field)) == 0) {
            refuse(fmt::format("'{}' is not a number", field),
                   "write numbers as in 0.25, and NA for a run that failed");
        }
        values.push_back(value.value_or(std::numeric_limits<double>::quiet_NaN()));
    }
    return true;
}

}  // namespace isard::data
