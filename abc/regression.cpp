#include "abc/regression.hpp"

#include <Eigen/Eigenvalues>
#include <algorithm>
#include <cmath>
#include <limits>

namespace isard::abc {
namespace {

/// A regression turned to the eigenvectors of its predictors' correlations, where any penalty is cheap to try.
struct Rotated {
    Eigen::ArrayXd strengths;
    Eigen::ArrayXd covariances;
    double variance;

    [[nodiscard]] double unexplained(double penalty) const {
        const Eigen::ArrayXd damped = strengths + penalty;
        return std::max(0.0, variance - (covariances.square() * (damped + penalty) / damped.square()).sum());
    }
    [[nodiscard]] double freedom(double penalty) const { return (strengths / (strengths + penalty)).sum(); }
    [[nodiscard]] double best_penalty(double rows) const {
        double best = 0;
        double least = std::numeric_limits<double>::infinity();
        for (int quarter_decade = 16; quarter_decade >= -32; --quarter_decade) {
            const double penalty = std::pow(10.0, quarter_decade / 4.0);
            // The factor 1.4 is the usual guard against cross-validation's leaning to overfit (Kim and Gu 2004).
            const double spare = 1 - (1 + 1.4 * freedom(penalty)) / rows;
            const double score = unexplained(penalty) / (spare * spare);
            if (best > 0 && (spare <= 0 || score >= least)) continue;
            best = penalty;
            least = score;
        }
        return best;
    }
};

}  // namespace

Regression::Regression(std::size_t predictors, std::size_t responses)
    : predictors_(predictors), row_(predictors + responses), sums_(row_.size()), products_(row_.size() * row_.size()) {}

void Regression::add(std::span<const double> predictors, std::span<const double> responses, double weight) {
    if (!(weight > 0)) return;
    std::ranges::copy(responses, std::ranges::copy(predictors, row_.begin()).out);
    if (origin_.empty()) origin_ = row_;
    for (std::size_t i = 0; i < row_.size(); ++i) {
        row_[i] -= origin_[i];
        const double weighted = weight * row_[i];
        sums_[i] += weighted;
        for (std::size_t j = 0; j <= i; ++j) products_[i * row_.size() + j] += weighted * row_[j];
    }
    weight_ += weight;
    squared_weight_ += weight * weight;
}

Regression::Solution Regression::solve() const {
    const auto covariance = [&](std::size_t i, std::size_t j) {
        return products_[std::max(i, j) * row_.size() + std::min(i, j)] / weight_ -
               sums_[i] * sums_[j] / (weight_ * weight_);
    };
    std::vector<std::size_t> used;
    for (std::size_t i = 0; i < predictors_; ++i) {
        if (covariance(i, i) > 0) used.push_back(i);
    }
    const auto size = static_cast<Eigen::Index>(used.size());
    const auto column = [&](Eigen::Index i) { return used[static_cast<std::size_t>(i)]; };
    const auto sd = [&](Eigen::Index i) { return std::sqrt(covariance(column(i), column(i))); };
    Eigen::MatrixXd correlations(size, size);
    for (Eigen::Index i = 0; i < size; ++i) {
        for (Eigen::Index j = 0; j < size; ++j) correlations(i, j) = covariance(column(i), column(j)) / (sd(i) * sd(j));
    }
    Eigen::SelfAdjointEigenSolver<Eigen::MatrixXd> eigen;
    if (size > 0) eigen.compute(correlations);
    const double rows = weight_ * weight_ / squared_weight_;
    const bool are_many = rows < (size < 10 ? 10 : 50) * static_cast<double>(size);
    Solution solution{.is_ridge = size > 0 && (are_many || eigen.eigenvalues()(0) < 1e-6)};
    for (std::size_t response = predictors_; response < row_.size(); ++response) {
        std::vector<double>& slopes = solution.slopes.emplace_back(predictors_);
        double unexplained = covariance(response, response);
        double& optimism = solution.optimism.emplace_back(1);
        if (size > 0) {
            Eigen::VectorXd with_response(size);
            for (Eigen::Index i = 0; i < size; ++i) with_response(i) = covariance(column(i), response) / sd(i);
            const Rotated rotated{eigen.eigenvalues().array().max(0),
                                  (eigen.eigenvectors().transpose() * with_response).array(), unexplained};
            const double penalty = solution.is_ridge ? rotated.best_penalty(rows) : 0;
            const Eigen::VectorXd scaled =
                eigen.eigenvectors() * (rotated.covariances / (rotated.strengths + penalty)).matrix();
            for (Eigen::Index i = 0; i < size; ++i) slopes[column(i)] = scaled(i) / sd(i);
            unexplained = rotated.unexplained(penalty);
            if (solution.is_ridge) optimism = 1 / (1 - rotated.freedom(penalty) / rows);
        }
        solution.residual_sd.push_back(std::sqrt(unexplained));
    }
    return solution;
}

}  // namespace isard::abc
