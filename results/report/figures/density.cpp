#include "results/report/figures/density.hpp"

#include <cmath>
#include <numbers>

#include "support/statistics.hpp"

namespace isard::results {

std::vector<Point> density_curve(std::span<const double> values, std::span<const double> weights, double low,
                                 double high, double lower_bound, double upper_bound) {
    constexpr std::size_t points = 241;
    constexpr std::size_t bins = 1200;
    constexpr double normal_iqr = 1.34;        // in standard deviations
    constexpr double normal_reference = 1.06;  // (4/3)^(1/5), the best factor for a normal sample
    constexpr double margin = 4;               // bandwidths beyond the curve's ends, from which values still reach it
    constexpr double kernel_radius = 6;        // bandwidths, past which the kernel is taken as 0
    const std::vector<double> quartiles = quantiles(values, weights, std::vector{0.25, 0.75});
    const double sd = std::sqrt(moments(values, weights).variance);
    const double spread = quartiles[1] > quartiles[0] ? std::min(sd, (quartiles[1] - quartiles[0]) / normal_iqr) : sd;
    const double size = weights.empty() ? static_cast<double>(values.size()) : effective_size(weights);
    const double spacing = (high - low) / (points - 1);
    const double silverman = normal_reference * spread * std::pow(size, -0.2);
    const double bandwidth = silverman > spacing ? silverman : spacing;

    const double first = std::max(low - margin * bandwidth, lower_bound);
    const double bin_width = (std::min(high + margin * bandwidth, upper_bound) - first) / bins;
    std::vector<double> masses(bins);
    double total = 0;
    for (std::size_t i = 0; i < values.size(); ++i) {
        const double weight = weights.empty() ? 1 : weights[i];
        const double bin = (values[i] - first) / bin_width;
        if (bin >= 0 && bin <= bins) masses[std::min(static_cast<std::size_t>(bin), bins - 1)] += weight;
        total += weight;
    }
    std::vector<Point> curve(points);
    for (std::size_t i = 0; i < points; ++i) {
        Point& point = curve[i] = {low + static_cast<double>(i) * spacing, 0};
        for (std::size_t bin = 0; bin < bins; ++bin) {
            const double centre = first + (static_cast<double>(bin) + 0.5) * bin_width;
            for (const double image : {centre, 2 * lower_bound - centre, 2 * upper_bound - centre}) {
                const double z = (point.x - image) / bandwidth;
                if (masses[bin] > 0 && std::abs(z) < kernel_radius) point.y += masses[bin] * std::exp(-z * z / 2);
            }
        }
        point.y /= total * bandwidth * std::sqrt(2 * std::numbers::pi);
    }
    return curve;
}

}  // namespace isard::results
