#pragma once

#include <cstdint>

#include "data/workbook/book.hpp"

namespace isard::data::workbooks {

/// The records that matter here, by their names in MS-XLS, 2.3.
enum class RecordType : std::uint16_t {
    old_integer = 0x0002,
    old_number = 0x0003,
    old_label = 0x0004,
    old_bool_err = 0x0005,
    formula = 0x0006,
    eof = 0x000A,
    date_1904 = 0x0022,
    file_pass = 0x002F,
    continuation = 0x003C,
    code_page = 0x0042,
    bound_sheet = 0x0085,
    mul_rk = 0x00BD,
    rich_label = 0x00D6,
    xf = 0x00E0,
    merge_cells = 0x00E5,
    sst = 0x00FC,
    label_sst = 0x00FD,
    number = 0x0203,
    label = 0x0204,
    bool_err = 0x0205,
    formula_3 = 0x0206,
    string = 0x0207,
    rk = 0x027E,
    formula_4 = 0x0406,
    format = 0x041E,
    bof = 0x0809,
};

/// Reads the records of an .xls workbook, field by field. A long record goes on in those that follow it.
class XlsRecords {
public:
    XlsRecords(std::string_view stream, Book& book) : stream_(stream), book_(book) {}

    /// The next record will be the one at this offset.
    void seek(std::size_t offset);
    RecordType next();
    /// The bytes left in this record, without its continuations.
    [[nodiscard]] std::size_t left() const { return rest_.size(); }
    bool has_more();

    std::uint64_t whole(std::size_t bytes);
    void skip(std::size_t bytes);
    /// A string as UTF-8, after a length that takes `length_bytes`.
    std::string text(std::size_t length_bytes);

    /// From Excel 97 on. Before it, text is in a code page.
    bool is_unicode = true;
    std::size_t code_page = 1252;

private:
    void need_more();
    std::string coded_text(std::size_t length);

    std::string_view stream_;
    Book& book_;
    std::string_view rest_;
    std::size_t next_ = 0;
};

}  // namespace isard::data::workbooks
