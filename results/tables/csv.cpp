#include "results/tables/csv.hpp"

#include <array>
#include <charconv>
#include <cmath>

namespace isard::results {

void append_csv(std::string& line, std::string_view text) {
    const bool needs_quotes = text.find_first_of(",;\"\t\n\r") != std::string_view::npos;
    if (needs_quotes) line += '"';
    const std::size_t first = text.find_first_not_of(' ');
    if (first != std::string_view::npos && std::string_view("=+-@\t\r").find(text[first]) != std::string_view::npos)
        line += '\'';
    for (const char c : text) line.append(c == '"' ? 2 : 1, c);
    if (needs_quotes) line += '"';
}

void append_csv(std::string& line, double number) {
    if (std::isnan(number)) return;
    std::array<char, 32> digits{};
    char* const end = digits.data() + digits.size();
    const bool is_whole = std::abs(number) < 1e15 && number == static_cast<double>(static_cast<std::int64_t>(number));
    line.append(digits.data(), is_whole ? std::to_chars(digits.data(), end, static_cast<std::int64_t>(number)).ptr
                                        : std::to_chars(digits.data(), end, number).ptr);
}

std::string render_csv(const Table& table) {
    const std::size_t width = table.columns.size() - table.columns_for_people;
    std::string text;
    for (std::size_t column = 0; column < width; ++column) {
        append_csv(text, table.columns[column].name);
        text += column + 1 < width ? ',' : '\n';
    }
    for (const std::vector<Value>& row : table.rows) {
        for (std::size_t column = 0; column < width; ++column) {
            if (row[column].text() != nullptr) append_csv(text, *row[column].text());
            if (row[column].number() != nullptr) append_csv(text, row[column].number()->value);
            text += column + 1 < width ? ',' : '\n';
        }
    }
    return text;
}

}  // namespace isard::results
