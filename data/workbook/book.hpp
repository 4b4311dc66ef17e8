#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "data/sheet.hpp"

namespace isard::data::workbooks {

inline constexpr std::size_t max_rows = 1'048'576;
inline constexpr std::size_t max_book_bytes = std::size_t{128} << 20U;

/// What the readers of all formats share: which sheets to read, how much of each limit is used, and the refusals.
class Book {
public:
    Book(std::string path, const std::string& wanted_sheet);

    /// Lists a sheet, and says whether to read it and give it to `fill_last`. A hidden one counts only if it is wanted.
    bool add_sheet(const std::string& name, bool is_hidden);
    void fill_last(Sheet sheet) { sheets_.back() = std::move(sheet); }
    std::vector<Sheet> finish() &&;

    // Each is called before the memory is taken, and refuses the file at its limit.
    void count_unpacked(std::size_t bytes);
    void count_text(std::size_t bytes);
    void count_cells(std::size_t cells, std::size_t line);
    /// A sheet, a number format or a link between parts.
    void count_entry();

    [[noreturn]] void refuse(const std::string& why, const std::string& hint) const;
    [[noreturn]] void refuse_damaged(std::string_view how, std::size_t line = 0) const;
    [[noreturn]] void refuse_over(const std::string& limit, std::size_t line = 0) const;
    [[noreturn]] void refuse_password() const;

    [[nodiscard]] const std::string& path() const { return file_->name; }

    bool dates_from_1904 = false;

private:
    std::shared_ptr<const SourceFile> file_;
    std::string wanted_;
    std::vector<Sheet> sheets_;
    std::size_t unpacked_ = 0;
    std::size_t text_ = 0;
    std::size_t cells_ = 0;
    std::size_t entries_ = 0;
};

}  // namespace isard::data::workbooks
