#include "results/store/imported_table.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <set>
#include <utility>

#include "results/store/names.hpp"
#include "support/text.hpp"

namespace isard::results {
namespace {

std::size_t column_of(const data::NumberTable& table, const std::string& name, std::string_view what) {
    if (const std::optional<std::size_t> column = find_name(table.names(), name)) return *column;
    table.refuse(fmt::format("there is no column for the {} '{}'", what, name), suggest(name, table.names()));
}

std::vector<inference::Observation> read_observed(const std::string& path, const std::vector<std::string>& statistics,
                                                  const std::vector<std::string>& parameters) {
    data::NumberTable table(path);
    std::vector<std::size_t> columns(statistics.size());
    std::ranges::transform(statistics, columns.begin(),
                           [&](const std::string& name) { return column_of(table, name, "statistic"); });
    for (const std::string& name : table.names()) {
        if (std::ranges::count(columns, column_of(table, name, "statistic")) +
                std::ranges::count(parameters, folded(name), folded) >
            0)
            continue;
        table.refuse(fmt::format("the simulations have no statistic '{}'", name),
                     "give both files the same statistics");
    }
    if (std::set(columns.begin(), columns.end()).size() < columns.size())
        table.refuse("two statistics differ only in their case, and have one column here", "give each its own");
    std::vector<double> values;
    if (!table.next_row(values)) table.refuse("there is no row of observed values", "put one below the names");
    std::vector<inference::Observation> observations;
    for (std::size_t i = 0; i < statistics.size(); ++i) {
        if (std::isnan(values[columns[i]]))
            table.refuse(fmt::format("'{}' has no observed value", statistics[i]),
                         "give one, or leave it out of both files");
        observations.push_back({.label = statistics[i], .value = values[columns[i]], .series = statistics[i]});
    }
    if (table.next_row(values)) table.refuse("there is more than one row of observed values", "keep one");
    return observations;
}

}  // namespace

ImportedTable::ImportedTable(const std::string& path, const std::string& observed_path,
                             const std::vector<std::string>& parameters)
    : source_(path) {
    for (const std::string& name : parameters) {
        check_parameter_name(name);
        check_name_length(name, Place::named("--parameters"));
        parameter_columns_.push_back(column_of(source_, name, "parameter"));
        if (std::ranges::count(parameter_columns_, parameter_columns_.back()) > 1)
            throw InputError(fmt::format("the parameter '{}' is given twice", name), "give it once");
    }
    std::vector<std::string> statistics = source_.names();
    std::erase_if(statistics, [&](const std::string& name) {
        return std::ranges::count(parameter_columns_, column_of(source_, name, "statistic")) > 0;
    });
    if (statistics.empty()) source_.refuse("every column is a parameter", "add the simulated statistics");
    statistic_columns_.resize(statistics.size());
    std::ranges::transform(statistics, statistic_columns_.begin(),
                           [&](const std::string& name) { return column_of(source_, name, "statistic"); });
    observations_ = read_observed(observed_path, statistics, parameters);
}

void ImportedTable::read(const inference::BlockSink& sink) {
    constexpr std::size_t rows_in_a_block = 4096;
    inference::Block block;
    for (std::vector<double> values; source_.next_row(values);) {
        for (const std::size_t column : parameter_columns_) {
            if (std::isnan(values[column]))
                source_.refuse(fmt::format("'{}' has no value", source_.names()[column]),
                               "give one, or remove the row");
            block.parameters.push_back(values[column]);
        }
        for (const std::size_t column : statistic_columns_) block.statistics.push_back(values[column]);
        const bool has_failed = std::ranges::any_of(values, [](double value) { return std::isnan(value); });
        block.distances.push_back(has_failed ? std::numeric_limits<double>::infinity() : 0);
        if (has_failed)
            inference::keep_first_failures(block.failures,
                                           {{block.end(), source_.label() + ": a statistic is missing"}});
        if (++block.count == rows_in_a_block) sink(std::exchange(block, {.first = block.end()}));
    }
    if (block.end() == 0) source_.refuse("there are no simulations", "put them below the names");
    inference::check_simulations(block.end());
    if (block.count > 0) sink(block);
}

}  // namespace isard::results
