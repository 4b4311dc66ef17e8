#include "analysis/linear_algebra.hpp"

#include <Eigen/Eigenvalues>
#include <cmath>
#include <numeric>
#include <stdexcept>

namespace isard::analysis {
namespace {

Eigen::Index size_of(const Matrix& a) { return static_cast<Eigen::Index>(a.size); }

/// Eigen stores by columns, so this is the transpose.
Eigen::MatrixXd eigen_transpose(const Matrix& a) {
    return Eigen::Map<const Eigen::MatrixXd>(a.values.data(), size_of(a), size_of(a));
}

}  // namespace

Matrix transposed(const Matrix& a) {
    Matrix result(a.size);
    for (std::size_t row = 0; row < a.size; ++row) {
        for (std::size_t column = 0; column < a.size; ++column) result(row, column) = a(column, row);
    }
    return result;
}

Matrix product(const Matrix& a, const Matrix& b) {
    Matrix result(a.size);
    Eigen::Map<Eigen::MatrixXd>(result.values.data(), size_of(a), size_of(a)).noalias() =
        eigen_transpose(b) * eigen_transpose(a);
    return result;
}

std::vector<double> product(const Matrix& a, const std::vector<double>& x) {
    std::vector<double> result(a.size);
    for (std::size_t row = 0; row < a.size; ++row)
        result[row] = std::inner_product(x.begin(), x.end(), &a.values[row * a.size], 0.0);
    return result;
}

Matrix inverse(const Matrix& a) {
    Matrix result(a.size);
    Eigen::Map<Eigen::MatrixXd>(result.values.data(), size_of(a), size_of(a)) =
        eigen_transpose(a).partialPivLu().inverse();
    return result;
}

std::vector<double> solve(const Matrix& a, const std::vector<double>& b) {
    const Eigen::VectorXd x =
        eigen_transpose(transposed(a)).partialPivLu().solve(Eigen::Map<const Eigen::VectorXd>(b.data(), size_of(a)));
    return {x.begin(), x.end()};
}

std::vector<std::complex<double>> eigenvalues(const Matrix& a) {
    const Eigen::EigenSolver<Eigen::MatrixXd> solver(eigen_transpose(a), false);
    if (solver.info() != Eigen::Success) throw std::runtime_error("the eigenvalues did not converge");
    return {solver.eigenvalues().begin(), solver.eigenvalues().end()};
}

double max_abs(const std::vector<double>& values) {
    double largest = 0;
    for (const double value : values)
        largest = std::abs(value) <= largest || std::isnan(largest) ? largest : std::abs(value);
    return largest;
}

}  // namespace isard::analysis
