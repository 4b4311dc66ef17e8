#include "results/tables/r0.hpp"

#include <fmt/core.h>

#include <utility>

#include "study/survey_simulator.hpp"
#include "support/words.hpp"

namespace isard::results {
namespace {

/// A small matrix as a grid, and a larger one as a list of its entries that are not 0.
Table matrix_table(const std::string& name, const std::string& title, const analysis::Matrix& matrix,
                   const std::vector<std::string>& compartments) {
    constexpr std::size_t max_grid_size = 8;
    constexpr std::size_t max_rows_shown = 60;
    Table table{name, title, {"into"}};
    if (matrix.size <= max_grid_size) {
        for (std::size_t row = 0; row < matrix.size; ++row) {
            table.columns.push_back("from " + compartments[row]);
            table.rows.push_back({compartments[row]});
            for (std::size_t column = 0; column < matrix.size; ++column)
                table.rows.back().emplace_back(matrix(row, column));
        }
        return table;
    }
    table.columns.insert(table.columns.end(), {"from", "value"});
    for (std::size_t row = 0; row < matrix.size; ++row) {
        for (std::size_t column = 0; column < matrix.size; ++column) {
            if (matrix(row, column) != 0)
                table.rows.push_back({compartments[row], compartments[column], matrix(row, column)});
        }
    }
    table.is_detail = table.rows.size() > max_rows_shown;
    return table;
}

}  // namespace

std::string r0_name(const Timeline& timeline, std::optional<double> rates_at) {
    return rates_at ? "R0 with the rates frozen " + study::when_text(timeline, *rates_at) : "R0";
}

Document r0_document(const analysis::R0Decomposition& decomposition, const std::string& name) {
    Table r0{"r0", "", {"quantity", "value"}, {{name, Number{decomposition.r0, 6}}}};
    for (const auto& [state, part] : decomposition.parts)
        r0.rows.push_back({"part caused by " + state, Number{part, 6}});
    Table f = matrix_table("F", "F: new infections", decomposition.new_infections, decomposition.compartments);
    Table v = matrix_table("V", "V: transitions", decomposition.transitions, decomposition.compartments);
    Table elasticities{
        "elasticities", "Elasticities: the per cent change in R0 for a 1% rise", {"parameter", "value", "elasticity"}};
    for (const auto& [parameter, value, elasticity] : decomposition.elasticities)
        elasticities.rows.push_back({parameter, value, elasticity});
    std::vector<std::string> conclusions = {
        "R0 is that of the starting state, with the infected compartments emptied."};
    if (f.is_detail || v.is_detail)
        conclusions.emplace_back("The matrices are large; --show F and --show V print them.");
    return {{std::move(r0), std::move(f), std::move(v), std::move(elasticities)}, std::move(conclusions)};
}

Document r0_over_time_document(const std::vector<analysis::R0AtTime>& values, const Timeline& timeline) {
    Table table{"r0", "R0 over the first year", {"quantity", "value"}};
    for (const auto& [time, r0] : values) table.rows.push_back({r0_name(timeline, time), Number{r0, 6}});
    return {{std::move(table)},
            {"The rates change with time, so the model has no single R0. Each value is what R0 would be if the rates "
             "stayed as they are at that time; none of them is the threshold for invasion. --at TIME shows F, V and "
             "the elasticities for one."}};
}

Messages r0_warnings(const analysis::R0Caveats& caveats) {
    std::vector<std::string> warnings;
    if (caveats.has_lags) warnings.emplace_back("The model has lags, and R0 takes each as its present value.");
    if (caveats.has_events) warnings.emplace_back("The model has events, and R0 leaves them out.");
    if (!caveats.uncounted_sources.empty()) {
        warnings.push_back(fmt::format(
            "Infection can come from {} while no infected state holds any, and R0 does not count that route.",
            listed(caveats.uncounted_sources)));
    }
    if (!warnings.empty())
        warnings.emplace_back(
            "So R0 may mislead here. 'isard outcomes' shows how often the infection really persists.");
    return {.warnings = std::move(warnings)};
}

}  // namespace isard::results
