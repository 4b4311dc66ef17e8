#include "abc/distances/distance.hpp"

#include <algorithm>
#include <cmath>
#include <stdexcept>

namespace isard::abc {

std::vector<double> Distance::contributions(std::span<const double> /*observed*/,
                                            std::span<const double> /*simulated*/) const {
    throw std::logic_error("a distance that is not trained must override contributions()");
}

std::shared_ptr<const Distance> Distance::refined(std::span<const double> /*observed*/,
                                                  std::span<const TrainingRow> /*nearest*/) const {
    throw std::logic_error("a trained distance must override refined()");
}

std::vector<double> Distance::point_of(std::span<const double> statistics) const {
    std::vector<double> point(point_size());
    to_point(statistics, point);
    return point;
}

std::vector<double> Distance::points_of(const Block& block) const {
    const std::size_t size = point_size();
    std::vector<double> points(block.count * size);
    for (std::size_t row = 0; row < block.count; ++row) {
        if (std::isfinite(block.distances[row]))
            to_point(block.statistics_of(row), std::span(points).subspan(row * size, size));
    }
    return points;
}

void Distance::measure(Block& block, std::span<const double> observed) const {
    const std::vector<double> observed_point = point_of(observed);
    std::vector<double> point(point_size());
    for (std::size_t row = 0; row < block.count; ++row) {
        if (!std::isfinite(block.distances[row])) continue;
        to_point(block.statistics_of(row), point);
        block.distances[row] = capped_distance(between(observed_point, point));
    }
}

std::shared_ptr<const Distance> refined_on_pilot(std::shared_ptr<const Distance> distance,
                                                 std::span<const double> observed, const Block& pilot,
                                                 std::span<const double> points) {
    // With fewer rows than these, a stage would fit more noise than signal.
    constexpr std::size_t rows_for_each_value = 15;
    constexpr std::size_t fewest_rows = 500;
    const std::size_t size = distance->point_size();
    const std::size_t fewest = std::max(rows_for_each_value * size, fewest_rows);
    std::vector<std::pair<double, std::size_t>> nearest;
    for (std::size_t row = 0; row < pilot.count; ++row) {
        if (std::isfinite(pilot.distances[row])) nearest.emplace_back(0, row);
    }
    for (std::size_t kept = std::max(nearest.size() / 4, fewest); kept >= fewest && kept < nearest.size(); kept /= 2) {
        for (auto& [gap, row] : nearest)
            gap = capped_distance(distance->between(observed, points.subspan(row * size, size)));
        std::ranges::sort(nearest);
        nearest.resize(kept);
        std::vector<TrainingRow> rows;
        rows.reserve(kept);
        for (const auto& [gap, row] : nearest)
            rows.push_back({points.subspan(row * size, size), pilot.parameters_of(row)});
        distance = distance->refined(observed, rows);
    }
    return distance;
}

}  // namespace isard::abc
