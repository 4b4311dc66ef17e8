#include "abc/metric.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <span>

#include "abc/regression.hpp"
#include "support/statistics.hpp"
#include "support/words.hpp"

namespace isard::abc {
namespace {

double median_of(std::span<const double> values) { return quantiles(values, {}, std::vector{0.5}).front(); }

double squared_gap(std::span<const double> a, std::span<const double> b) {
    double sum = 0;
    for (std::size_t i = 0; i < a.size(); ++i) sum += (a[i] - b[i]) * (a[i] - b[i]);
    return sum;
}

}  // namespace

Metric::Metric(Distance distance, const Fit& fit, const Block& pilot, Diagnostics& diagnostics)
    : distance_(distance), observed_(values_of(fit.observations)), factors_(observed_.size(), 1) {
    for (const Observation& observation : fit.observations) {
        tested_.push_back(observation.tested);
        weights_.push_back(observation.weight);
    }
    if (needs_pilot(distance)) find_scales(fit, pilot, diagnostics);
    place_observed();
    if (distance == Distance::learned) learn(fit, pilot);
}

void Metric::place_observed() {
    observed_point_.resize(observed_.size() + estimates_.size());
    to_point(observed_, observed_point_);
}

void Metric::find_scales(const Fit& fit, const Block& pilot, Diagnostics& diagnostics) {
    std::vector<std::string> by_sd;
    std::vector<std::string> unscaled;
    for (std::size_t i = 0; i < observed_.size(); ++i) {
        std::vector<double> values;
        for (std::size_t row = 0; row < pilot.count; ++row) {
            if (std::isfinite(pilot.distances[row])) values.push_back(pilot.statistics_of(row)[i]);
        }
        const double sd = std::sqrt(moments(values).variance);
        const double median = median_of(values);
        for (double& value : values) value = std::abs(value - median);
        double scale = 1.4826 * median_of(values);
        if (!(scale > 0)) {
            (sd > 0 ? by_sd : unscaled).push_back(fit.observations[i].label);
            scale = sd > 0 ? sd : 1;
        }
        factors_[i] = std::sqrt(weights_[i]) / scale;
    }
    if (!by_sd.empty()) diagnostics.emplace_back(diagnostic::ScaledBySd{by_sd});
    if (!unscaled.empty()) diagnostics.emplace_back(diagnostic::NotScaled{unscaled});
}

Metric Metric::around(std::span<const double> data, const Fit& fit, const Block& pilot) const {
    Metric moved = *this;
    moved.observed_.assign(data.begin(), data.end());
    moved.estimates_.clear();
    moved.radii_.clear();
    moved.place_observed();
    if (distance_ == Distance::learned) moved.learn(fit, pilot);
    return moved;
}

// After Fearnhead and Prangle 2012. The estimates are linear, so they hold only near where they were trained. The first
// stage takes the quarter of the pilot nearest the data, and each later one the nearer half by the last one's
// estimates.
void Metric::learn(const Fit& fit, const Block& pilot) {
    const std::size_t statistics = observed_.size();
    const std::size_t fewest = std::max(20 * statistics, std::size_t{200});
    std::vector<std::pair<double, std::size_t>> nearest;
    for (std::size_t row = 0; row < pilot.count; ++row) {
        if (std::isfinite(pilot.distances[row])) nearest.emplace_back(0, row);
    }
    if (nearest.empty()) return;
    std::vector<double> scores(fit.parameters.size());
    for (std::size_t kept = std::max(nearest.size() / 4, fewest); kept >= fewest; kept /= 2) {
        std::vector<double> point(point_size());
        for (auto& [gap, row] : nearest) {
            to_point(pilot.statistics_of(row), point);
            gap = gap_at(radii_.size(), point, observed_point_);
        }
        std::ranges::sort(nearest);
        nearest.resize(std::min(nearest.size(), kept));
        radii_.push_back(nearest.back().first);

        Regression regression(statistics, scores.size());
        for (const auto& [gap, row] : nearest) {
            for (std::size_t p = 0; p < scores.size(); ++p)
                scores[p] = fit.prior.value()[p].to_score(pilot.parameters_of(row)[p]);
            to_point(pilot.statistics_of(row), point);
            regression.add(std::span(point).first(statistics), scores);
        }
        const Regression::Solution solution = regression.solve();
        // In units of its own error, an estimate that the data say little about counts for little.
        for (std::size_t p = 0; p < scores.size(); ++p) {
            for (double& slope : estimates_.emplace_back(solution.slopes[p]))
                slope /= std::max(solution.residual_sd[p], 1e-3);
        }
        place_observed();
    }
}

double Metric::gap_at(std::size_t stage, std::span<const double> a, std::span<const double> b) const {
    const std::size_t size = stage == 0 ? observed_.size() : estimates_.size() / radii_.size();
    const std::size_t first = stage == 0 ? 0 : observed_.size() + (stage - 1) * size;
    return std::sqrt(squared_gap(a.subspan(first, size), b.subspan(first, size)));
}

void Metric::to_point(std::span<const double> statistics, std::span<double> point) const {
    for (std::size_t i = 0; i < statistics.size(); ++i) point[i] = statistics[i] * factors_[i];
    for (std::size_t p = 0; p < estimates_.size(); ++p) {
        point[statistics.size() + p] =
            std::inner_product(estimates_[p].begin(), estimates_[p].end(), point.begin(), 0.0);
    }
}

std::vector<double> Metric::points_of(const Block& block) const {
    std::vector<double> points(block.count * point_size());
    for (std::size_t row = 0; row < block.count; ++row) {
        to_point(block.statistics_of(row), std::span(points).subspan(row * point_size(), point_size()));
    }
    return points;
}

double Metric::between(std::span<const double> a, std::span<const double> b) const {
    const std::size_t statistics = observed_.size();
    if (distance_ == Distance::chi_square) {
        double sum = 0;
        for (std::size_t i = 0; i < statistics; ++i) sum += chi_square_term(a[i], b[i], tested_[i], weights_[i]);
        return sum;
    }
    double distance = gap_at(radii_.size(), a, b);
    // Far from where they were trained, very different statistics can give the same estimates.
    for (std::size_t stage = 0; stage < radii_.size(); ++stage) {
        const double beyond = gap_at(stage, a, b) - radii_[stage];
        if (!(beyond <= 0)) distance += 1 + std::log1p(beyond);
    }
    return distance;
}

void Metric::measure(Block& block) const {
    std::vector<double> point(point_size());
    for (std::size_t row = 0; row < block.count; ++row) {
        if (!std::isfinite(block.distances[row])) continue;
        to_point(block.statistics_of(row), point);
        const double distance = between(observed_point_, point);
        block.distances[row] = distance < impossible ? distance : impossible;
    }
}

std::vector<double> Metric::parts(std::span<const double> statistics) const {
    std::vector<double> found(observed_.size());
    for (std::size_t i = 0; i < found.size(); ++i) {
        found[i] = needs_pilot(distance_) ? std::pow((statistics[i] - observed_[i]) * factors_[i], 2)
                                          : chi_square_term(observed_[i], statistics[i], tested_[i], weights_[i]);
    }
    return found;
}

}  // namespace isard::abc
