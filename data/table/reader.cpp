#include "data/table/reader.hpp"

#include <algorithm>

#include "data/table/row_filter.hpp"

namespace isard::data {

TableReader::TableReader(TableKeys keys, const Layout& layout, InputFiles& files, const Timeline& timeline)
    : table(std::move(keys), layout, files),
      all_rows(data_rows(table, skipped)),
      cells(table, all_rows),
      rows(chosen_rows(table, all_rows, cells)),
      left_out(all_rows.size() - rows.size()) {
    if (!table.keys.time && !table.header.role("time")) return;
    times.emplace(table, all_rows, cells, timeline);
    if (!table.keys.skips_undated) return;
    std::erase_if(rows, [&](const SheetRow* row) {
        if (!times->has_time(*row)) skipped.add(*row, "no time");
        return !times->has_time(*row);
    });
}

std::vector<std::size_t> TableReader::unused_columns() {
    std::set<std::size_t> used = table.header.used_columns();
    for (const char* key : {"where", "exclude"}) used.merge(choosing_columns(table, key));
    std::vector<std::size_t> unused;
    for (std::size_t column = 0; column < table.header.names.size(); ++column) {
        if (!used.contains(column) && !table.header.names[column].empty()) unused.push_back(column);
    }
    return unused;
}

Messages TableReader::messages() const {
    Messages all = table.messages;
    all.add({skipped.notes(table.keys.path)});
    return all;
}

}  // namespace isard::data
