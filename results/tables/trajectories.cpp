#include "results/tables/trajectories.hpp"

#include <algorithm>
#include <utility>

#include "results/tables/csv.hpp"
#include "results/tables/time_columns.hpp"

namespace isard::results {
namespace {

/// What stands between a row's run and its observables.
std::vector<std::vector<Value>> row_keys(const analysis::TrajectoryLayout& layout) {
    std::vector<std::vector<Value>> keys;
    for (const double time : layout.times) {
        for (const std::vector<std::string>& selection : layout.selections) {
            add_time_values(keys.emplace_back(), layout.timeline, time);
            if (!layout.unit_column.empty()) keys.back().emplace_back(layout.unit);
            keys.back().insert(keys.back().end(), selection.begin(), selection.end());
        }
    }
    return keys;
}

std::string csv_fields(const std::vector<Value>& key) {
    std::string text;
    for (const Value& value : key) {
        text += ',';
        if (value.text() != nullptr) {
            append_csv(text, *value.text());
        } else {
            append_csv(text, value.number()->value);
        }
    }
    return text;
}

}  // namespace

Table trajectory_table(const analysis::TrajectoryLayout& layout, std::span<const double> values) {
    Table table{"trajectories", "", {"run"}};
    add_time_columns(table.columns, layout.timeline);
    if (!layout.unit_column.empty()) table.columns.push_back(Column::of_text(layout.unit_column));
    std::ranges::transform(layout.strata, std::back_inserter(table.columns), Column::of_text);
    std::ranges::copy(layout.observables, std::back_inserter(table.columns));
    if (values.empty()) return table;
    const std::vector<std::vector<Value>> keys = row_keys(layout);
    const std::size_t width = layout.observables.size();
    for (std::size_t row = 0; row * width < values.size(); ++row) {
        std::vector<Value>& cells = table.rows.emplace_back(1, row / keys.size() + 1);
        std::ranges::copy(keys[row % keys.size()], std::back_inserter(cells));
        for (const double value : values.subspan(row * width, width)) cells.emplace_back(Number{value, 6});
    }
    return table;
}

analysis::Replicates::BatchFormatter trajectory_csv_rows(const analysis::TrajectoryLayout& layout) {
    std::vector<std::string> keys;
    std::ranges::transform(row_keys(layout), std::back_inserter(keys), csv_fields);
    return [keys = std::move(keys), width = layout.observables.size()](std::size_t first_run,
                                                                       std::span<const double> values) {
        std::string text;
        for (std::size_t row = 0; row * width < values.size(); ++row) {
            text += std::to_string(first_run + row / keys.size() + 1);
            text += keys[row % keys.size()];
            for (const double value : values.subspan(row * width, width)) {
                text += ',';
                append_csv(text, value);
            }
            text += '\n';
        }
        return text;
    };
}

LongTable long_trajectory_table(const std::vector<UnitTrajectories>& units) {
    struct Part {
        std::size_t first_row;
        std::vector<std::vector<Value>> keys;
        std::span<const double> values;
    };
    LongTable table{trajectory_table(units.front().layout)};
    const std::size_t width = units.front().layout.observables.size();
    std::vector<Part> parts;
    for (const UnitTrajectories& unit : units) {
        if (unit.values.empty()) continue;
        parts.push_back({table.rows, row_keys(unit.layout), unit.values});
        table.rows += unit.values.size() / width;
    }
    table.value = [parts = std::move(parts), width](std::size_t row, std::size_t column) -> Value {
        const Part& part = *std::prev(std::ranges::upper_bound(parts, row, {}, &Part::first_row));
        row -= part.first_row;
        if (column == 0) return row / part.keys.size() + 1;
        const std::size_t key_size = part.keys.front().size();
        if (column <= key_size) return part.keys[row % part.keys.size()][column - 1];
        return part.values[row * width + column - 1 - key_size];
    };
    return table;
}

}  // namespace isard::results
