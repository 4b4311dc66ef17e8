#include "data/workbook/book.hpp"

#include <fmt/format.h>

#include "support/text.hpp"
#include "support/words.hpp"

namespace isard::data::workbooks {

Book::Book(std::string path, const std::string& wanted_sheet)
    : file_(Place::whole_file(std::move(path)).file), wanted_(folded(wanted_sheet)) {}

bool Book::add_sheet(const std::string& name, bool is_hidden) {
    constexpr std::size_t max_name_bytes = 1000;
    if (name.size() > max_name_bytes)
        refuse_over(fmt::format("{} bytes in the name of a sheet", with_commas(max_name_bytes)));
    const bool is_read = wanted_.empty() ? !is_hidden : folded(name) == wanted_;
    if (is_read || !is_hidden) sheets_.push_back({.file = file_, .name = name});
    return is_read;
}

std::vector<Sheet> Book::finish() && {
    if (sheets_.empty()) refuse("this workbook has no visible sheet", "show the sheet, or name it with 'sheet'");
    for (Sheet& sheet : sheets_) sheet.dates_from_1904 = dates_from_1904;
    return std::move(sheets_);
}

void Book::count_unpacked(std::size_t bytes) {
    if (bytes > max_book_bytes - unpacked_) {
        refuse(fmt::format("this workbook unpacks to over {} MB, which is the limit", max_book_bytes >> 20U),
               "copy the table alone to a new workbook, or save it as CSV");
    }
    unpacked_ += bytes;
}

void Book::count_text(std::size_t bytes) {
    if (bytes > max_book_bytes - text_) refuse_over(fmt::format("{} MB of text in its cells", max_book_bytes >> 20U));
    text_ += bytes;
}

void Book::count_cells(std::size_t cells, std::size_t line) {
    if (cells > max_table_cells - cells_) refuse_over(fmt::format("{} cells", with_commas(max_table_cells)), line);
    cells_ += cells;
}

void Book::count_entry() {
    constexpr std::size_t max_entries = 20'000;
    if (++entries_ > max_entries)
        refuse_over(fmt::format("{} sheets, number formats and links", with_commas(max_entries)));
}

void Book::refuse(const std::string& why, const std::string& hint) const { throw InputError(Place{file_}, why, hint); }

void Book::refuse_damaged(std::string_view how, std::size_t line) const {
    throw InputError(Place{file_, line}, fmt::format("this workbook is damaged: {}", how),
                     "open it in a spreadsheet program, and save it again as .xlsx or as CSV");
}

void Book::refuse_over(const std::string& limit, std::size_t line) const {
    throw InputError(Place{file_, line}, fmt::format("this workbook has over {}, which is the limit", limit),
                     "copy only the rows and columns that you need to a new workbook");
}

void Book::refuse_password() const {
    refuse("this workbook is locked with a password", "save a copy that has no password and no protection");
}

}  // namespace isard::data::workbooks
