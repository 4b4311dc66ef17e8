#include "abc/distances/distance.hpp"

#include <cmath>
#include <stdexcept>

namespace isard::abc {

std::unique_ptr<Distance> Distance::retrained(std::span<const double> /*data*/,
                                              const DistanceInputs& /*inputs*/) const {
    throw std::logic_error("a trained distance must override retrained()");
}

std::vector<double> Distance::point_of(std::span<const double> statistics) const {
    std::vector<double> point(point_size());
    to_point(statistics, point);
    return point;
}

std::vector<double> Distance::points_of(const Block& block) const {
    const std::size_t size = point_size();
    std::vector<double> points(block.count * size);
    for (std::size_t row = 0; row < block.count; ++row)
        to_point(block.statistics_of(row), std::span(points).subspan(row * size, size));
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

}  // namespace isard::abc
