#include "results/store/posterior_predictive.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>
#include <stdexcept>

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

/// ArviZ makes a column of each label, so no two may be the same.
std::vector<std::string> distinct_labels(const std::vector<inference::Observation>& observations) {
    std::map<std::string, std::size_t> uses;
    std::vector<std::string> labels;
    for (const inference::Observation& observation : observations) {
        std::string label = observation.label;
        while (uses.contains(label)) label = fmt::format("{} ({})", observation.label, ++uses[observation.label]);
        uses[label] = 1;
        labels.push_back(std::move(label));
    }
    return labels;
}

bool are_whole(const std::vector<double>& values) {
    return std::ranges::all_of(values,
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

    // plot_ppc looks for every variable of the data among the predictions. A variable for each quantity would plot
    // better, but its own dimension would multiply the rows of a table of /observed_data.
    netcdf::mark_as_coordinates(root.openGroup("observed_data"), "value");
    const H5::Group group = netcdf::create_group(root, "posterior_predictive");
    const std::vector axes = {netcdf::write_dimension(group, "chain", std::vector<std::int64_t>{0}),
                              netcdf::write_dimension(group, "draw", chosen),
                              netcdf::write_dimension(group, "observation", distinct_labels(fit.observations))};
    // ArviZ draws integers as histograms. Its densities of other numbers fail on a survey of nothing but zeros.
    if (are_whole(inference::values_of(fit.observations)) && are_whole(surveys)) {
        netcdf::write(group, "value", std::vector<std::int64_t>(surveys.begin(), surveys.end()), axes,
                      netcdf::Storage::compressed);
    } else {
        netcdf::write(group, "value", surveys, axes, netcdf::Storage::compressed);
    }
}

}  // namespace isard::results
