#include "data/table/row_filter.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "support/words.hpp"

namespace isard::data {
namespace {

struct RowChoice {
    std::size_t column = 0;
    const std::vector<std::string>* texts = nullptr;
    bool keeps = true;
};

std::vector<RowChoice> choices_of(Table& table) {
    std::vector<RowChoice> choices;
    for (const auto& [name, texts] : table.keys.where) choices.push_back({table.column_for("where", name), &texts});
    for (const auto& [name, texts] : table.keys.exclude)
        choices.push_back({table.column_for("exclude", name), &texts, false});
    return choices;
}

bool is_named_by(const RowChoice& choice, const std::string& text, const SheetRow& row, const CellReader& cells) {
    return cells.equals(cell_at(row, choice.column), text) || cells.equals(cells.cell(row, choice.column), text);
}

bool passes(const RowChoice& choice, const SheetRow& row, const CellReader& cells) {
    return choice.keeps == std::ranges::any_of(*choice.texts, [&](const std::string& text) {
               return is_named_by(choice, text, row, cells);
           });
}

/// An empty cell often continues the one above it, and then its row would be chosen wrongly.
void check_empty_cells(Table& table, const Rows& rows, const CellReader& cells, const RowChoice& choice,
                       const std::vector<RowChoice>& all) {
    Rows doubtful;
    const SheetRow* above = nullptr;
    bool labels_repeat = false;
    for (const SheetRow* row : rows) {
        const std::string& text = cell_at(*row, choice.column).text;
        const auto passes_other = [&](const RowChoice& other) {
            return &other == &choice || passes(other, *row, cells) ||
                   (other.column != choice.column && cell_at(*row, other.column).text.empty());
        };
        if (!text.empty()) {
            labels_repeat |=
                above != nullptr && above->line != row->line && cell_at(*above, choice.column).text == text;
            above = row;
        } else if (above != nullptr && passes(choice, *above, cells) != passes(choice, *row, cells) &&
                   std::ranges::all_of(all, passes_other)) {
            doubtful.push_back(row);
        }
    }
    if (doubtful.empty() || std::ranges::count(*choice.texts, "") > 0) return;
    const std::string column = table.header.reference_to(choice.column);
    const std::string problem = fmt::format("'{}' {} {} with an empty '{}', which may continue the cell above",
                                            choice.keeps ? "where" : "exclude", choice.keeps ? "leaves out" : "keeps",
                                            count_of(doubtful.size(), "row"), table.header.names[choice.column]);
    const std::string hint = fmt::format("if so, say so {}; otherwise leave them out with {}",
                                         table.keys.advice(fmt::format("fill = [{}]", column)),
                                         cells.excluding(*doubtful.front(), choice.column));
    // Where a label is written in two rows in turn, it is not written once for each block.
    if (!labels_repeat && choice.keeps)
        return table.refuse_as_ambiguous(table.place_of(*doubtful.front()), problem, hint);
    if (choice.keeps || !labels_repeat)
        table.warn(fmt::format("{}: {}; {}.", table.place_of(*doubtful.front()).label(), problem, hint));
}

/// A slip of the keyboard would leave out, or keep, the wrong rows.
void warn_of_absent_texts(Table& table, const Rows& rows, const CellReader& cells, const RowChoice& choice) {
    for (const std::string& text : *choice.texts) {
        const auto has_it = [&](const SheetRow& row) { return is_named_by(choice, text, row, cells); };
        if (rows.empty() || std::ranges::any_of(table.sheet.rows, has_it)) continue;
        const std::string sentence =
            fmt::format("'{}' names '{}', which no row of {} has in its column '{}'.",
                        choice.keeps ? "where" : "exclude", text, table.keys.path, table.header.names[choice.column]);
        // A list of cases names its levels and units, even those without a case.
        const bool is_label =
            std::ranges::any_of(table.header.named, [&](const auto& named) { return named.second == choice.column; });
        (is_label && choice.keeps ? table.messages.notes : table.messages.warnings).push_back(sentence);
    }
}

}  // namespace

Rows chosen_rows(Table& table, const Rows& rows, const CellReader& cells) {
    const std::vector<RowChoice> choices = choices_of(table);
    for (const RowChoice& choice : choices) {
        check_empty_cells(table, rows, cells, choice, choices);
        warn_of_absent_texts(table, rows, cells, choice);
    }
    Rows chosen = rows;
    std::erase_if(chosen, [&](const SheetRow* row) {
        return !std::ranges::all_of(choices, [&](const RowChoice& choice) { return passes(choice, *row, cells); });
    });
    return chosen;
}

std::set<std::size_t> choosing_columns(Table& table, const std::string& key) {
    std::set<std::size_t> columns;
    for (const RowChoice& choice : choices_of(table)) {
        if (choice.keeps == (key == "where")) columns.insert(choice.column);
    }
    return columns;
}

}  // namespace isard::data
