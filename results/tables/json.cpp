#include "results/tables/json.hpp"

#include <nlohmann/json.hpp>

#include <cmath>

namespace isard::results {

std::string render_json(const Document& document) {
    using Json = nlohmann::ordered_json;
    Json root = Json::object();
    for (const Table& table : document.tables) {
        Json rows = Json::array();
        for (const std::vector<Value>& row : table.rows) {
            Json& object = rows.emplace_back(Json::object());
            for (std::size_t column = 0; column + table.columns_for_people < row.size(); ++column) {
                Json& cell = object[table.columns[column].name];
                if (row[column].text() != nullptr) cell = *row[column].text();
                if (row[column].number() == nullptr) continue;
                const double number = row[column].number()->value;
                cell = number == std::floor(number) && std::abs(number) < 1e15 ? Json(static_cast<std::int64_t>(number))
                                                                               : Json(number);
            }
        }
        root[table.name] = std::move(rows);
    }
    root["conclusions"] = document.conclusions;
    root["notes"] = document.messages.notes;
    root["warnings"] = document.messages.warnings;
    return root.dump(2, ' ', false, Json::error_handler_t::replace) + '\n';
}

}  // namespace isard::results
