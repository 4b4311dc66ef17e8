#pragma once

#include <complex>
#include <vector>

namespace isard::analysis {

/// The eigenvalues of a larger one take too long.
inline constexpr std::size_t max_matrix_size = 1'000;

/// A square matrix, by rows.
struct Matrix {
    explicit Matrix(std::size_t rows = 0) : size(rows), values(rows * rows) {}
    double& operator()(std::size_t row, std::size_t column) { return values[row * size + column]; }
    double operator()(std::size_t row, std::size_t column) const { return values[row * size + column]; }

    std::size_t size;
    std::vector<double> values;
};

Matrix transposed(const Matrix& a);
Matrix product(const Matrix& a, const Matrix& b);
std::vector<double> product(const Matrix& a, const std::vector<double>& x);
/// Not finite if the matrix is singular.
Matrix inverse(const Matrix& a);
std::vector<double> solve(const Matrix& a, const std::vector<double>& b);
std::vector<std::complex<double>> eigenvalues(const Matrix& a);
/// The largest absolute value, or NaN if any is NaN.
double max_abs(const std::vector<double>& values);

}  // namespace isard::analysis
