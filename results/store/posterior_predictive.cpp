#include "results/store/posterior_predictive.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <stdexcept>

#include "results/store/observed_variables.hpp"
#include "results/store/predictive_size.hpp"

namespace isard::results {
namespace {

/// Evenly spaced, since the posterior's draws are in order of distance.
std::vector<std::int64_t> chosen_draws(std::size_t draws, std::size_t observations) {
    std::vector<std::int64_t> numbers(predictive_draw_count(draws, observations));
    for (std::size_t i = 0; i < numbers.size(); ++i) numbers[i] = static_cast<std::int64_t>(i * draws / numbers.size());
    return numbers;
}

/// The statistics of the first chosen draw, then of the second, ... With `noise`, it draws a survey of each.
std::vector<double> surveys_at(const std::vector<std::int64_t>& chosen, const inference::Fit& fit,
                               const inference::Particles& draws, const StoredSimulations& table,
                               const inference::Simulator* noise) {
    const std::size_t size = fit.observations.size();
    const auto draw_at = [&](std::size_t row) { return static_cast<std::size_t>(chosen[row]); };
    // In order of index, each stored chunk is decompressed once.
    std::vector<std::size_t> rows(chosen.size());
    std::iota(rows.begin(), rows.end(), 0);
    std::ranges::sort(rows, {}, [&](std::size_t row) { return draws.indices[draw_at(row)]; });
    std::vector<double> surveys(chosen.size() * size);
    for (const std::size_t row : rows) {
        const std::size_t draw = draw_at(row);
        const inference::Block run =
            table.outputs_of(draws.indices[draw], noise != nullptr && noise->noise_follows_state());
        std::vector<double> values = noise != nullptr ? run.values_of(0, *noise) : run.statistics;
        // The stream is the draw's, so that copies of one particle get independent noise.
        if (noise != nullptr) noise->draw_survey(fit.settings.seed, draw, draws.at(draw), values);
        std::copy_n(values.begin(), size, &surveys[row * size]);
    }
    return surveys;
}

/// Those columns of a table that has `width` of them.
template <class T>
std::vector<T> columns_as(const std::vector<double>& table, std::size_t width,
                          const std::vector<std::size_t>& columns) {
    std::vector<T> values;
    values.reserve(table.size() / width * columns.size());
    for (std::size_t first = 0; first < table.size(); first += width) {
        for (const std::size_t column : columns) values.push_back(static_cast<T>(table[first + column]));
    }
    return values;
}

bool are_whole(const std::vector<double>& table, std::size_t width, const std::vector<std::size_t>& columns) {
    return std::ranges::all_of(columns_as<double>(table, width, columns),
                               [](double value) { return std::abs(value) < 0x1p53 && value == std::floor(value); });
}

}  // namespace

void write_posterior_predictive(const H5::Group& root, const inference::Fit& fit, const inference::Particles& draws,
                                const StoredSimulations& table, const inference::Simulator* simulator) {
    const bool needs_noise = !fit.offers().distance;
    if (needs_noise && simulator == nullptr) throw std::logic_error("a fit by likelihood needs its simulator's noise");
    const std::size_t size = fit.observations.size();
    const std::vector<std::int64_t> chosen = chosen_draws(draws.size(), size);
    const std::vector<double> surveys = surveys_at(chosen, fit, draws, table, needs_noise ? simulator : nullptr);
    const std::vector<double> observed = inference::values_of(fit.observations);

    const H5::Group data = root.openGroup("observed_data");
    // plot_ppc looks for every variable of the data among the predictions.
    netcdf::mark_as_coordinates(data);
    const H5::Group group = netcdf::create_group(root, "posterior_predictive");
    const H5::DataSet chain = netcdf::write_dimension(group, "chain", std::vector<std::int64_t>{0});
    const H5::DataSet draw = netcdf::write_dimension(group, "draw", chosen);
    for (const ObservedVariable& variable :
         observed_variables(fit.observations,
                            {"chain", "draw", "observation", "series", "time", "tested", "value", "weight", "unit"})) {
        const auto write_as = [&]<class T>(T /*type*/) {
            netcdf::write(data, variable.name, columns_as<T>(observed, size, variable.observations),
                          {netcdf::write_dimension(data, variable.dimension, variable.labels)});
            netcdf::write(group, variable.name, columns_as<T>(surveys, size, variable.observations),
                          {chain, draw, netcdf::write_dimension(group, variable.dimension, variable.labels)},
                          netcdf::Storage::compressed);
        };
        // ArviZ draws integers as histograms. Its densities of other numbers fail on a survey of nothing but zeros.
        if (are_whole(observed, size, variable.observations) && are_whole(surveys, size, variable.observations)) {
            write_as(std::int64_t{});
        } else {
            write_as(double{});
        }
    }
}

}  // namespace isard::results
