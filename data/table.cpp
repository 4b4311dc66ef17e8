#include "data/table.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <memory>
#include <optional>

#include "data/workbook.hpp"
#include "support/text.hpp"
#include "support/words.hpp"

namespace isard::data {
namespace {

Sheet sheet_of(const std::shared_ptr<const SourceFile>& file, Separator separator, std::size_t max_rows) {
    Sheet sheet{.file = file, .separator = separator};
    for (TextRow& text : split_rows(*file, separator, max_rows)) {
        SheetRow& row = sheet.rows.emplace_back(SheetRow{text.line, {}, text.is_comment, text.has_open_quote});
        for (std::string& field : text.fields) row.cells.push_back({std::move(field)});
    }
    return sheet;
}

/// Complete headers first, then those that have more of what is wanted.
auto header_score(const Table& table) {
    const std::vector<SheetRow>& rows = table.sheet.rows;
    const bool is_complete = table.header.problem.empty();
    const bool is_plain = is_complete && !rows[table.header.row].is_comment;
    // Columns aligned with spaces may be one space apart in some rows and several in others.
    const bool is_ragged =
        table.sheet.separator == Separator::wide_gap &&
        std::any_of(rows.begin() + static_cast<std::ptrdiff_t>(table.header.row), rows.end(), [&](const SheetRow& row) {
            return !row.is_comment && row.cells.size() != table.header.names.size();
        });
    const bool is_marked = table.sheet.separator != Separator::space && table.sheet.separator != Separator::wide_gap;
    return std::tuple(is_complete, is_plain, is_marked && table.header.names.size() > 1, table.header.found,
                      !is_ragged);
}

Table open_text(const std::string& bytes, const Source& source, const Vocabulary& vocabulary, Messages& messages) {
    constexpr std::size_t rows_tried = 400;
    if (!source.sheet.empty())
        throw InputError(source.place, fmt::format("'{}' is a text file, and has no sheets", source.path),
                         "remove 'sheet'");
    DecodedText decoded = decode_text(bytes, source.path, source.encoding);
    if (decoded.is_guess) {
        messages.notes.push_back(
            fmt::format("{} is not Unicode, and was read as Windows-1252. The key 'encoding' names another code page.",
                        source.path));
    }
    const auto file = std::make_shared<const SourceFile>(SourceFile{source.path, std::move(decoded.text)});
    std::optional<Table> best;
    for (const Separator separator : separators) {
        Table table{sheet_of(file, separator, rows_tried)};
        table.header = find_header(table.sheet, source, vocabulary);
        if (!best || header_score(table) > header_score(*best)) best = std::move(table);
    }
    best->sheet = sheet_of(file, *best->sheet.separator, max_table_cells);
    best->description = fmt::format("text separated by {}", separator_name(*best->sheet.separator));
    return std::move(*best);
}

Table open_workbook(const std::string& bytes, const Source& source, const Vocabulary& vocabulary) {
    std::vector<Table> tables;
    std::vector<std::string> names;
    std::vector<std::string> usable;
    for (Sheet& sheet : read_workbook(bytes, source.path)) {
        names.push_back(sheet.name);
        if (!source.sheet.empty() && folded(sheet.name) != folded(source.sheet)) continue;
        Header header = find_header(sheet, source, vocabulary);
        if (header.problem.empty()) usable.push_back('"' + sheet.name + '"');
        tables.push_back({std::move(sheet), std::move(header), fmt::format("the sheet '{}'", names.back())});
    }
    if (tables.empty()) {
        throw InputError(source.place, fmt::format("'{}' has no sheet '{}'", source.path, source.sheet),
                         suggest(source.sheet, names));
    }
    if (usable.size() > 1) {
        throw InputError(source.place,
                         fmt::format("several sheets of '{}' could be meant: {}", source.path, listed(usable)),
                         fmt::format("choose one in the study: sheet = {}", usable.front()));
    }
    return std::move(*std::ranges::max_element(tables, {}, header_score));
}

}  // namespace

Table open_table(const Source& source, const Vocabulary& vocabulary, InputFiles& files, Messages& messages) {
    const std::string& bytes = files.bytes(source.path, source.place);
    files.note_encoding(source.path, source.encoding);
    if (bytes.starts_with("\xD0\xCF\x11\xE0")) {
        throw InputError(source.place, fmt::format("'{}' is an old .xls workbook, or has a password", source.path),
                         "save it as a plain .xlsx, or as CSV");
    }
    Table table =
        is_workbook(bytes) ? open_workbook(bytes, source, vocabulary) : open_text(bytes, source, vocabulary, messages);
    if (table.header.problem.empty()) return table;
    const Place place =
        table.header.names.empty() ? Place{table.sheet.file} : table.sheet.place_of(table.sheet.rows[table.header.row]);
    throw InputError(place, table.header.problem, table.header.hint);
}

}  // namespace isard::data
