#include "model/table_file.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "data/table/cell_words.hpp"
#include "support/text.hpp"
#include "support/words.hpp"

namespace isard::model {

data::TableReader& open_table_file(const written::TableFile& file, const data::Layout& layout, const Timeline& timeline,
                                   InputFiles& files) {
    std::shared_ptr<data::TableReader>& reader = *file.reader;
    if (reader) return *reader;
    const Place& place = file.path.place;
    reader = std::make_shared<data::TableReader>(
        data::TableKeys::in_model(path_beside(place.file->name, file.path.text), place, file.keys), layout, files,
        timeline);
    data::Table& table = reader->table;
    // No summary shows how these files were read, as 'check' does for a survey.
    const auto above = std::span(table.sheet.rows).first(table.header.row);
    if (const auto titles = std::ranges::count(above, false, &data::SheetRow::is_comment); titles > 0) {
        table.note(fmt::format("Skipped {} of {} above line {}.", count_of(static_cast<std::size_t>(titles), "row"),
                               table.keys.path, table.header_place().line));
    }
    return *reader;
}

Messages messages_of(const written::TableFile& file) { return *file.reader ? (*file.reader)->messages() : Messages{}; }

void take_value_column(data::ColumnFinder& finder, const std::string& name) {
    if (finder.take("value", data::header_key(name)) || finder.take("value", "value")) return;
    const std::vector<std::string>& names = finder.header.names;
    std::vector<std::size_t> named;
    for (std::size_t column = 0; column < names.size(); ++column) {
        // R writes the rows' numbers in a first column without a name.
        const bool may_be_values = !names[column].empty() || (column > 0 && finder.holds(column, data::is_number_cell));
        if (finder.is_free(column) && may_be_values) named.push_back(column);
    }
    std::vector<std::size_t> numbers = named;
    std::erase_if(numbers, [&](std::size_t column) { return !finder.holds(column, data::is_number_cell); });
    if (const std::optional<std::size_t> column =
            finder.only_one("value", numbers.empty() && named.size() == 1 ? named : numbers)) {
        finder.header.roles["value"] = finder.claim(*column);
        return;
    }
    finder.record_problem("no column gives the values",
                          "name it " + finder.keys.advice("columns = { value = \"NAME\" }"));
}

std::optional<Level> level_named(const Strata& strata, const std::string& text) {
    const std::optional<Level> found = strata.find_level(text);
    if (found || text.empty() || text.size() > 1000 || data::is_number_cell({text})) return found;
    return is_one_of(folded(text), "new|out|all") ? std::nullopt : strata.find_folded_level(text);
}

bool has_level_called_total(const Strata& strata) {
    return std::ranges::any_of(strata.all(), [](const Stratum& stratum) {
        return std::ranges::any_of(stratum.levels, [](const std::string& level) { return data::is_total({level}); });
    });
}

}  // namespace isard::model
