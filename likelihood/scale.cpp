#include "likelihood/scale.hpp"

#include <cmath>
#include <numbers>

namespace isard::likelihood {
namespace {

Scale scale_of_parameter(Scale scale, const priors::Prior& prior) {
    if (prior.is_integer()) return Scale::scores;
    return scale == Scale::logs && (prior.lower() < 0 || prior.is_of_dates()) ? Scale::values : scale;
}

bool is_inside(double value, const priors::Prior& prior) { return value > prior.lower() && value < prior.upper(); }

}  // namespace

bool is_distinct(Scale scale, const priors::JointPrior& prior) {
    for (std::size_t p = 0; p < prior.size(); ++p) {
        if (scale_of_parameter(scale, prior[p]) == scale) return true;
    }
    return scale == Scale::scores;
}

std::optional<Coordinates> coordinates_of(const Position& position, Scale scale, const priors::JointPrior& prior) {
    Coordinates found{position.scores};
    for (std::size_t p = 0; p < prior.size(); ++p) {
        const Scale own = scale_of_parameter(scale, prior[p]);
        if (own == Scale::scores) continue;
        const double value = position.parameters[p];
        if (!is_inside(value, prior[p])) return std::nullopt;
        double& coordinate = found.point[static_cast<Eigen::Index>(p)];
        found.log_jacobian -=
            (coordinate * coordinate + std::log(2 * std::numbers::pi)) / 2 + prior[p].log_density(value);
        coordinate = own == Scale::logs ? std::log(value) : value;
        if (own == Scale::logs) found.log_jacobian -= coordinate;
    }
    return std::isfinite(found.log_jacobian) ? std::optional(std::move(found)) : std::nullopt;
}

std::optional<Position> position_at(const Vector& point, Scale scale, const priors::JointPrior& prior) {
    Position position{point, std::vector<double>(prior.size())};
    for (std::size_t p = 0; p < prior.size(); ++p) {
        double& score = position.scores[static_cast<Eigen::Index>(p)];
        double& value = position.parameters[p];
        const Scale own = scale_of_parameter(scale, prior[p]);
        if (!std::isfinite(score)) return std::nullopt;
        if (own == Scale::scores) {
            value = prior[p].from_score(score);
            continue;
        }
        value = own == Scale::logs ? std::exp(score) : score;
        if (!is_inside(value, prior[p]) || !std::isfinite(prior[p].log_density(value))) return std::nullopt;
        score = prior[p].to_score(value);
    }
    return position;
}

}  // namespace isard::likelihood
