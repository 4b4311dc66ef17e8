#include "analysis/intervals.hpp"

#include <cmath>

#include "support/statistics.hpp"

namespace isard::analysis {

Band Band::of(std::vector<double> values) {
    std::erase_if(values, [](double value) { return std::isnan(value); });
    const std::vector<double> found = quantiles(values, {}, std::vector{0.025, 0.25, 0.5, 0.75, 0.975});
    return {found[0], found[1], found[2], found[3], found[4]};
}

std::vector<Bands> bands_by_output(std::span<const double> values, std::size_t times, std::size_t outputs) {
    std::vector<Bands> bands(outputs);
    for (std::size_t point = 0; point < times * outputs; ++point)
        bands[point % outputs].push_back(Band::of(strided(values, point, times * outputs)));
    return bands;
}

std::vector<double> strided(std::span<const double> values, std::size_t first, std::size_t stride) {
    std::vector<double> picked;
    for (std::size_t i = first; i < values.size(); i += stride) picked.push_back(values[i]);
    return picked;
}

IntervalEstimate estimate_proportion(double successes, double trials) {
    constexpr double z = 1.959963984540054;  // the normal distribution's 97.5% quantile
    const double centre = (successes + z * z / 2) / (trials + z * z);
    const double half_width = z / (trials + z * z) * std::sqrt(successes * (trials - successes) / trials + z * z / 4);
    return {successes / trials, successes == 0 ? 0 : centre - half_width,
            successes == trials ? 1 : centre + half_width};
}

}  // namespace isard::analysis
