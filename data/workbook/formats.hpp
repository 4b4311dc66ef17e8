#pragma once

#include "data/workbook/archive.hpp"

// Each gives the sheets of one format to the book.

namespace isard::data::workbooks {

/// Office Open XML (ECMA-376), Transitional or Strict.
void read_xlsx(Archive& archive, Book& book);
/// OpenDocument.
void read_ods(Archive& archive, Book& book);
/// The records of Excel 5 to 2003, which are called BIFF5 and BIFF8.
void read_xls(std::string_view records, Book& book);

}  // namespace isard::data::workbooks
