#include "likelihood/mixture_fit.hpp"

#include <Eigen/Cholesky>
#include <algorithm>
#include <cmath>
#include <limits>
#include <numbers>
#include <optional>

#include "support/statistics.hpp"

namespace isard::likelihood {
namespace {

using Eigen::Index;
using Eigen::MatrixXd;

constexpr Index most_components = 12;
/// The previous shape counts as so many draws in each component.
constexpr double draws_of_previous_shape = 2;

/// The points that are fitted, one in each column.
struct Cloud {
    Cloud(MatrixXd columns, Vector shares, const Mixture& previous)
        : points(std::move(columns)), weights(std::move(shares)), size(1 / weights.squaredNorm()) {
        variances = (points.colwise() - points * weights).array().square().matrix() * weights;
        for (const Mixture::Component& component : previous.components)
            previous_shapes.emplace_back(component.root * component.root.transpose());
        previous_memberships.setOnes(points.cols(), std::max<Index>(1, std::ssize(previous_shapes)));
        for (Index i = 0; i < points.cols() && previous_shapes.size() > 1; ++i)
            std::ranges::copy(previous.memberships(points.col(i)), previous_memberships.row(i).begin());
        if (previous_shapes.empty()) previous_shapes.emplace_back(variances.asDiagonal());
    }

    /// What a component must add to the mean log-density, by the Bayesian information criterion.
    [[nodiscard]] double penalty() const {
        const auto dimensions = static_cast<double>(points.rows());
        const double parameters = (dimensions + 1) * (dimensions + 2) / 2;
        return parameters * std::max(1.0, std::log(size) / 2) / size;
    }

    MatrixXd points;
    Vector weights;
    double size;  ///< effective
    Vector variances;
    MatrixXd previous_memberships;  ///< a row for each point
    std::vector<MatrixXd> previous_shapes;
};

/// A mixture of normal distributions.
struct Fitted {
    Mixture mixture;
    MatrixXd memberships;  ///< a row for each point
    Vector log_densities;
    double log_likelihood = 0;  ///< per draw
};

/// The M step. A component that has lost its draws is dropped.
Mixture components_for(const Cloud& cloud, const MatrixXd& memberships) {
    Mixture mixture;
    for (Index k = 0; k < memberships.cols(); ++k) {
        Vector weights = memberships.col(k).cwiseProduct(cloud.weights);
        const double share = weights.sum();
        if (share * cloud.size < 0.1) continue;
        weights /= share;
        const Vector centre = cloud.points * weights;
        const MatrixXd gaps = (cloud.points.colwise() - centre) * weights.cwiseSqrt().asDiagonal();
        MatrixXd covariance = gaps * gaps.transpose();
        const Vector shapes = cloud.previous_memberships.transpose() * weights;
        MatrixXd previous = MatrixXd::Zero(covariance.rows(), covariance.cols());
        for (Index j = 0; j < shapes.size(); ++j) previous += shapes[j] * cloud.previous_shapes[j];
        const double own = std::max(0.0, std::min(share * cloud.size, 1 / weights.squaredNorm()) - 1);
        const double own_share = own / (own + draws_of_previous_shape);
        // The previous shape may be thousands of times as wide, so its size is blended on the log scale.
        const double size_ratio = covariance.diagonal().cwiseQuotient(previous.diagonal()).mean();
        covariance =
            own_share * covariance + (1 - own_share) * std::pow(std::max(size_ratio, 1e-12), own_share) * previous;
        // Rounding can leave the thinnest of ridges without a Cholesky factor.
        covariance.diagonal() *= 1 + 1e-12;
        mixture.components.emplace_back(share, std::numeric_limits<double>::infinity(), centre,
                                        covariance.llt().matrixL());
    }
    return mixture;
}

/// The E step.
Fitted assess(const Cloud& cloud, Mixture mixture) {
    MatrixXd logs(cloud.points.cols(), mixture.components.size());
    for (Index k = 0; k < logs.cols(); ++k) {
        const Mixture::Component& component = mixture.components[k];
        MatrixXd gaps = cloud.points.colwise() - component.centre;
        component.root.triangularView<Eigen::Lower>().solveInPlace(gaps);
        logs.col(k) = std::log(component.weight) + component.log_constant - gaps.colwise().squaredNorm().array() / 2;
    }
    const Vector largest = logs.rowwise().maxCoeff();
    MatrixXd memberships = (logs.colwise() - largest).array().max(-100).exp();
    const Vector totals = memberships.rowwise().sum();
    memberships.array().colwise() /= totals.array();
    const Vector log_densities = largest.array() + totals.array().log();
    return {std::move(mixture), std::move(memberships), log_densities, cloud.weights.dot(log_densities)};
}

/// It stops when an iteration gains little beside the penalty.
Fitted expectation_maximisation(const Cloud& cloud, const MatrixXd& memberships) {
    constexpr int most_iterations = 30;
    Fitted fitted = assess(cloud, components_for(cloud, memberships));
    for (int iteration = 1; iteration < most_iterations; ++iteration) {
        const double before = fitted.log_likelihood;
        fitted = assess(cloud, components_for(cloud, fitted.memberships));
        if (!(fitted.log_likelihood - before > cloud.penalty() / 20)) break;
    }
    return fitted;
}

/// Cuts a component in two, across the line from its centre to one of its points.
MatrixXd split(const Cloud& cloud, const Fitted& fitted, Index point) {
    Index k = 0;
    fitted.memberships.row(point).maxCoeff(&k);
    const Mixture::Component& component = fitted.mixture.components[k];
    // Each coordinate counts by its spread, so that the units do not matter.
    const Vector gap = cloud.points.col(point) - component.centre;
    const Vector towards = gap.cwiseQuotient(component.root.rowwise().squaredNorm());
    const Vector along = (cloud.points.colwise() - component.centre).transpose() * towards;
    const Vector is_beyond = (along.array() > gap.dot(towards) / 2).cast<double>();
    MatrixXd memberships(fitted.memberships.rows(), fitted.memberships.cols() + 1);
    memberships << fitted.memberships, fitted.memberships.col(k).cwiseProduct(is_beyond);
    memberships.col(k) -= memberships.rightCols(1);
    return memberships;
}

/// Tries the point that is fitted worst, which may lie in a mode of its own, and a few others.
std::optional<Fitted> with_another_component(const Cloud& cloud, const Fitted& fitted, RandomStream& random) {
    constexpr std::size_t random_splits = 3;
    std::vector<std::size_t> points = systematic_resample(
        {cloud.weights.data(), static_cast<std::size_t>(cloud.weights.size())}, random_splits, random.uniform());
    Index worst = 0;
    fitted.log_densities.minCoeff(&worst);
    points.push_back(static_cast<std::size_t>(worst));
    std::optional<Fitted> best;
    for (const std::size_t point : points) {
        Fitted tried = expectation_maximisation(cloud, split(cloud, fitted, static_cast<Index>(point)));
        const bool has_grown = tried.memberships.cols() > fitted.memberships.cols();
        if (has_grown && tried.log_likelihood > (best ? best->log_likelihood : fitted.log_likelihood + cloud.penalty()))
            best = std::move(tried);
    }
    return best;
}

}  // namespace

std::optional<MixtureFit> fit_mixture(MatrixXd points, Vector weights, const Mixture& previous, RandomStream& random) {
    const Cloud cloud(std::move(points), std::move(weights), previous);
    Fitted fitted = assess(cloud, components_for(cloud, Vector::Ones(cloud.points.cols())));
    if (!std::isfinite(fitted.log_likelihood)) return std::nullopt;
    while (fitted.memberships.cols() < most_components) {
        std::optional<Fitted> better = with_another_component(cloud, fitted, random);
        if (!better) break;
        fitted = std::move(*better);
    }
    // A proposal must be wider than its target, for the sake of the 95% interval. The same widening costs more in more
    // dimensions. A small mode needs more draws than its weight would give it.
    constexpr double shared_evenly = 0.15;
    const double freedom = 5 + static_cast<double>(cloud.points.rows());
    const std::vector<Mixture::Component>& normals = fitted.mixture.components;
    const double widening = std::sqrt(1 + 2 / static_cast<double>(cloud.points.rows()));
    const double total = fitted.mixture.total_weight();
    Mixture proposal;
    for (const Mixture::Component& normal : normals) {
        const double share = std::lerp(normal.weight / total, 1 / static_cast<double>(normals.size()), shared_evenly);
        proposal.components.emplace_back(share, freedom, normal.centre, widening * normal.root);
    }
    return MixtureFit{std::move(proposal),
                      fitted.log_likelihood - cloud.penalty() * static_cast<double>(normals.size())};
}

}  // namespace isard::likelihood
