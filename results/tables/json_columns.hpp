#pragma once

#include <functional>

#include "results/tables/document.hpp"

namespace isard::results {

/// One object, with "tables" and "conclusions". Each table is a list of columns that have a name, a type and values.
std::string render_json_columns(const Document& document);

/// A table that may have millions of rows, so that each value is made only when it is written.
struct LongTable {
    Table header;  ///< every column of text must be declared
    std::size_t rows = 0;
    std::function<Value(std::size_t row, std::size_t column)> value;  ///< any thread may call it
};

/// The same for a document of only that table, piece by piece.
void write_json_columns(const LongTable& table, int threads, const std::function<void(std::string_view)>& sink);

}  // namespace isard::results
