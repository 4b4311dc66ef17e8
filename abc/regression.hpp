#pragma once

#include <span>
#include <vector>

namespace isard::abc {

/// Weighted least squares of several responses on the same predictors, fed one row at a time. Where that would overfit
/// it is a ridge regression, as Blum et al. 2013 advise, with the penalty of Golub, Heath and Wahba 1979.
class Regression {
public:
    Regression(std::size_t predictors, std::size_t responses);

    void add(std::span<const double> predictors, std::span<const double> responses, double weight = 1);

    struct Solution {
        std::vector<std::vector<double>> slopes;  ///< for each response; 0 for a predictor that never varies
        std::vector<double> residual_sd;
        /// How much larger the error is on a new row than on those that were fitted. It is 1 unless this is a ridge.
        std::vector<double> optimism;
        bool is_ridge = false;
    };
    /// Where the predictors are many for the rows, or collinear, it is a ridge regression whose penalty is chosen for
    /// each response by generalised cross-validation.
    [[nodiscard]] Solution solve() const;

private:
    std::size_t predictors_;
    std::vector<double> origin_;  ///< the first row; measuring from it keeps the sums accurate
    std::vector<double> row_;
    std::vector<double> sums_;
    std::vector<double> products_;  ///< the lower triangle counts
    double weight_ = 0;
    double squared_weight_ = 0;
};

}  // namespace isard::abc
