#include "results/tables/json_columns.hpp"

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include <algorithm>
#include <cmath>

#include "results/tables/csv.hpp"
#include "support/parallel.hpp"

// The text is written directly, since a tree of JSON values would take several times the memory of the numbers.
namespace isard::results {
namespace {

std::string json_text(const nlohmann::json& value) {
    return value.dump(-1, ' ', false, nlohmann::json::error_handler_t::replace);
}

void append_json_string(std::string& json, const std::string& text) {
    // Long tables repeat plain names and dates millions of times.
    if (std::ranges::all_of(text, [](char c) { return c >= ' ' && c <= '~' && c != '"' && c != '\\'; })) {
        json.append(1, '"').append(text) += '"';
    } else {
        json += json_text(text);
    }
}

void append_json_number(std::string& json, double number, Column::Type type) {
    const bool is_quoted = type != Column::Type::number || std::isinf(number);
    if (is_quoted) json += '"';
    if (std::isinf(number)) {
        json += number > 0 ? "Inf" : "-Inf";
    } else {
        append_csv(json, number);
    }
    if (is_quoted) json += '"';
}

/// What is an empty cell in CSV is null.
void append_json_value(std::string& json, const Value& value, Column::Type type) {
    if (value.number() != nullptr) {
        append_json_number(json, value.number()->value, type);
    } else if (value.text() != nullptr && !value.text()->empty()) {
        append_json_string(json, *value.text());
    } else {
        json += "null";
    }
}

std::string table_opening(const Table& table) {
    return fmt::format(R"({{"name":{},"title":{},"detail":{},"columns":[)", json_text(table.name),
                       json_text(table.title), table.is_detail);
}

std::string column_opening(const Table& table, std::size_t column, Column::Type type) {
    const char* type_name = type == Column::Type::number ? "number" : type == Column::Type::text ? "text" : "date";
    return fmt::format(R"({}{{"name":{},"type":"{}","values":[)", column > 0 ? ",\n" : "\n",
                       json_text(table.columns[column].name), type_name);
}

constexpr std::string_view document_opening = R"({"tables":[)";
constexpr std::string_view list_closing = "]}";  // of a column or a table

std::string document_closing(const std::vector<std::string>& conclusions) {
    return fmt::format("],\n\"conclusions\":{}}}\n", json_text(conclusions));
}

void append_json_table(std::string& json, const Table& table) {
    json += table_opening(table);
    for (std::size_t column = 0; column < table.columns.size(); ++column) {
        Column::Type type = table.columns[column].type;
        if (type == Column::Type::number && !table.is_numeric(column)) type = Column::Type::text;
        json += column_opening(table, column, type);
        for (std::size_t row = 0; row < table.rows.size(); ++row) {
            if (row > 0) json += ',';
            append_json_value(json, table.rows[row][column], type);
        }
        json += list_closing;
    }
    json += list_closing;
}

}  // namespace

std::string render_json_columns(const Document& document) {
    std::string json(document_opening);
    for (const Table& table : document.tables) {
        if (&table != &document.tables.front()) json += ",\n";
        append_json_table(json, table);
    }
    return json + document_closing(document.conclusions);
}

void write_json_columns(const LongTable& table, int threads, const std::function<void(std::string_view)>& sink) {
    constexpr std::size_t rows_in_a_piece = 16384;
    const std::size_t pieces_in_a_column = table.rows / rows_in_a_piece + 1;
    const auto format_piece = [&](std::size_t piece) {
        const std::size_t column = piece / pieces_in_a_column;
        const std::size_t first = piece % pieces_in_a_column * rows_in_a_piece;
        const Column::Type type = table.header.columns[column].type;
        std::string json = first == 0 ? column_opening(table.header, column, type) : "";
        for (std::size_t row = first; row < std::min(table.rows, first + rows_in_a_piece); ++row) {
            if (row > 0) json += ',';
            append_json_value(json, table.value(row, column), type);
        }
        if ((piece + 1) % pieces_in_a_column == 0) json += list_closing;
        return json;
    };
    sink(std::string(document_opening) + table_opening(table.header));
    parallel_in_order(table.header.columns.size() * pieces_in_a_column, threads, format_piece, sink);
    sink(std::string(list_closing) + document_closing({}));
}

}  // namespace isard::results
