#include "workflows/import.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

#include "abc/distances/pilot.hpp"
#include "data/number_table.hpp"
#include "results/store/fit_writer.hpp"
#include "results/store/output_file.hpp"
#include "study/methods.hpp"
#include "workflows/tables.hpp"

namespace isard::workflows {
namespace {

std::size_t column_of(const data::NumberTable& table, const std::string& name, std::string_view what) {
    const auto found = std::ranges::find(table.names(), name);
    if (found == table.names().end())
        table.refuse(fmt::format("there is no column for the {} '{}'", what, name), suggest(name, table.names()));
    return static_cast<std::size_t>(found - table.names().begin());
}

std::vector<inference::Observation> read_observed(const std::string& path, const std::vector<std::string>& statistics,
                                                  const std::vector<std::string>& parameters) {
    data::NumberTable table(path);
    std::vector<std::size_t> columns(statistics.size());
    std::ranges::transform(statistics, columns.begin(),
                           [&](const std::string& name) { return column_of(table, name, "statistic"); });
    for (const std::string& name : table.names()) {
        if (std::ranges::count(statistics, name) + std::ranges::count(parameters, name) > 0) continue;
        table.refuse(fmt::format("the simulations have no statistic '{}'", name),
                     "give both files the same statistics");
    }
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

results::Document import_table(const ImportRequest& request, const Context& context) {
    constexpr std::size_t rows_in_a_block = 4096;
    data::NumberTable source(request.table);
    std::vector<std::size_t> parameter_columns;
    for (const std::string& name : request.parameters) {
        results::check_parameter_name(name);
        if (std::ranges::count(request.parameters, name) > 1)
            throw InputError(fmt::format("the parameter '{}' is given twice", name), "give it once");
        parameter_columns.push_back(column_of(source, name, "parameter"));
    }
    std::vector<std::string> statistics = source.names();
    std::erase_if(statistics,
                  [&](const std::string& name) { return std::ranges::count(request.parameters, name) > 0; });
    if (statistics.empty()) source.refuse("every column is a parameter", "add the simulated statistics");
    std::vector<std::size_t> statistic_columns(statistics.size());
    std::ranges::transform(statistics, statistic_columns.begin(),
                           [&](const std::string& name) { return column_of(source, name, "statistic"); });
    inference::Fit fit{.settings = {.distance = "euclidean"},
                       .parameters = request.parameters,
                       .observations = read_observed(request.observed, statistics, request.parameters)};
    fit.sampler = &study::sampler_for(fit.settings);
    if (!request.thresholds.empty()) fit.settings.thresholds = inference::checked_thresholds(request.thresholds);

    results::check_output(request.output, request.force, {request.table, request.observed});
    results::OutputFile output(request.output, request.force);
    results::FitWriter writer(output.draft_path(), request.output, {}, fit, context.threads);
    const auto read_blocks = [&](const inference::BatchRequest& /*batch*/, const inference::BlockSink& sink) {
        inference::Block block;
        for (std::vector<double> values; source.next_row(values);) {
            for (const std::size_t column : parameter_columns) {
                if (std::isnan(values[column]))
                    source.refuse(fmt::format("'{}' has no value", source.names()[column]),
                                  "give one, or remove the row");
                block.parameters.push_back(values[column]);
            }
            for (const std::size_t column : statistic_columns) block.statistics.push_back(values[column]);
            const bool has_failed = std::ranges::any_of(values, [](double value) { return std::isnan(value); });
            block.distances.push_back(has_failed ? std::numeric_limits<double>::infinity() : 0);
            if (has_failed)
                inference::keep_first_failures(block.failures,
                                               {{block.end(), source.label() + ": a statistic is missing"}});
            if (++block.count == rows_in_a_block) sink(std::exchange(block, {.first = block.end()}));
        }
        if (block.end() == 0) source.refuse("there are no simulations", "put them below the names");
        inference::check_simulations(block.end());
        if (block.count > 0) sink(block);
    };
    abc::with_pilot_distances(read_blocks, fit)({}, [&](const inference::Block& block) {
        fit.count(block);
        writer.append(block);
    });
    fit.settings.simulations = fit.simulations;
    writer.finish(fit);
    output.publish();
    return table({request.output}, context);
}

}  // namespace isard::workflows
