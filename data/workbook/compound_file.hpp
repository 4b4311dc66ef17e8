#pragma once

#include "data/workbook/book.hpp"

namespace isard::data::workbooks {

/// The records of an .xls workbook, out of the compound file (MS-CFB) that holds them in scattered sectors.
std::string workbook_stream(std::string_view bytes, const Book& book);

/// The number in `size` bytes from `at`, lowest byte first.
std::size_t little_endian(std::string_view bytes, std::size_t at, std::size_t size, const Book& book);

}  // namespace isard::data::workbooks
