#include "abc/distances/scaling.hpp"

#include <cmath>

#include "support/statistics.hpp"

namespace isard::abc {
namespace {

/// A normal distribution's standard deviation over its median absolute deviation.
constexpr double sd_per_mad = 1.4826;

double median_of(std::span<const double> values) { return quantiles(values, {}, std::vector{0.5}).front(); }

}  // namespace

Scaling::Scaling(const DistanceInputs& inputs, Diagnostics& diagnostics) {
    diagnostic::ScaledBySd by_sd;
    diagnostic::NotScaled not_scaled;
    for (std::size_t i = 0; i < inputs.observations.size(); ++i) {
        const Observation& observation = inputs.observations[i];
        std::vector<double> values;
        for (std::size_t row = 0; row < inputs.pilot.count; ++row) {
            if (std::isfinite(inputs.pilot.distances[row])) values.push_back(inputs.pilot.statistics_of(row)[i]);
        }
        const double sd = std::sqrt(moments(values).variance);
        const double median = median_of(values);
        for (double& value : values) value = std::abs(value - median);
        double scale = sd_per_mad * median_of(values);
        if (!(scale > 0) && sd > 0) {
            by_sd.observations.push_back(observation.label);
            scale = sd;
        } else if (!(scale > 0)) {
            not_scaled.observations.push_back(observation.label);
            scale = 1;
        }
        factors_.push_back(std::sqrt(observation.weight) / scale);
    }
    if (!by_sd.observations.empty()) diagnostics.emplace_back(std::move(by_sd));
    if (!not_scaled.observations.empty()) diagnostics.emplace_back(std::move(not_scaled));
}

void Scaling::apply(std::span<const double> statistics, std::span<double> scaled) const {
    for (std::size_t i = 0; i < size(); ++i) scaled[i] = statistics[i] * factors_[i];
}

std::vector<double> Scaling::squared_differences(std::span<const double> observed,
                                                 std::span<const double> simulated) const {
    std::vector<double> squares(size());
    for (std::size_t i = 0; i < size(); ++i) squares[i] = std::pow((simulated[i] - observed[i]) * factors_[i], 2);
    return squares;
}

double euclidean_norm_between(std::span<const double> a, std::span<const double> b) {
    double sum = 0;
    for (std::size_t i = 0; i < a.size(); ++i) sum += (a[i] - b[i]) * (a[i] - b[i]);
    return std::sqrt(sum);
}

}  // namespace isard::abc
