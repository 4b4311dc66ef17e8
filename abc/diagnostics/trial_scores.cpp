#include "abc/diagnostics/trial_scores.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "support/statistics.hpp"

namespace isard::abc {

TrialScore score_trial(double truth, std::span<const double> values, std::span<const double> weights,
                       const PriorRanks& prior, double tie_break) {
    const std::vector<double> ends = quantiles(values, weights, std::vector{0.025, 0.25, 0.75, 0.975});
    double below = 0;
    double tied = 0;
    double above = 0;
    for (std::size_t i = 0; i < values.size(); ++i) {
        const double weight = weights.empty() ? 1 : weights[i];
        if (values[i] < truth) {
            below += weight;
        } else if (values[i] == truth) {
            tied += weight;
        } else {
            above += weight;
        }
    }
    const double total = above + (below + tied);
    // The truth counts as one more particle, placed at random among its ties, which makes a sound rank uniform.
    const double own = total / (weights.empty() ? total : effective_size(weights));
    const double rank = (below + tie_break * (tied + own)) / (total + own);
    TrialScore score{moments(values, weights).mean, rank, prior.shrinkage(values, weights),
                     ends[1] <= truth && truth <= ends[2], ends[0] <= truth && truth <= ends[3]};
    // An interval of whole numbers holds more than its share, so there the rank decides.
    if (tied > 0) {
        score.within_50 = std::abs(rank - 0.5) <= 0.25;
        score.within_95 = std::abs(rank - 0.5) <= 0.475;
    }
    return score;
}

void calibrate(Calibration& row, std::vector<double> truths, const std::vector<TrialScore>& scores) {
    row.truths = std::move(truths);
    if (scores.empty()) {
        row.prediction_error = row.coverage_50 = row.coverage_95 = row.rank_p_value = row.shrinkage = NAN;
        return;
    }
    for (std::size_t trial = 0; trial < scores.size(); ++trial) {
        const TrialScore& score = scores[trial];
        row.estimates.push_back(score.estimate);
        row.ranks.push_back(score.rank);
        row.prediction_error += std::pow(score.estimate - row.truths[trial], 2);
        row.coverage_50 += score.within_50 ? 1 : 0;
        row.coverage_95 += score.within_95 ? 1 : 0;
        row.shrinkage += score.shrinkage;
    }
    for (double* sum : {&row.prediction_error, &row.coverage_50, &row.coverage_95, &row.shrinkage})
        *sum /= static_cast<double>(scores.size());
    row.prediction_error /= moments(row.truths).variance;
    row.rank_p_value = uniformity_p_value(row.ranks);
}

void require_enough_trials(std::size_t trials) {
    // With fewer, even a coverage of 80% could not be told from 95%.
    constexpr std::size_t fewest = 20;
    if (trials >= fewest) return;
    throw InputError(fmt::format("validation needs at least {} trials, and has {}", fewest, trials),
                     "ask for more, or fit with more simulations");
}

double uniformity_p_value(std::vector<double> values) {
    // Stephens's (1970) correction of the statistic for small samples.
    constexpr double stephens_offset = 0.12;
    constexpr double stephens_slope = 0.11;
    // Kolmogorov's series converges slowly near 0. Below this statistic the answer is 1 to twelve digits, and above it
    // so many terms are ample.
    constexpr double least_statistic = 0.2;
    constexpr int terms = 100;
    std::ranges::sort(values);
    const auto count = static_cast<double>(values.size());
    double gap = 0;
    for (std::size_t i = 0; i < values.size(); ++i) {
        gap =
            std::max({gap, values[i] - static_cast<double>(i) / count, static_cast<double>(i + 1) / count - values[i]});
    }
    const double x = gap * (std::sqrt(count) + stephens_offset + stephens_slope / std::sqrt(count));
    double sum = 0;
    for (int k = 1; k <= terms; ++k) sum += (k % 2 == 1 ? 2 : -2) * std::exp(-2 * k * k * x * x);
    return x < least_statistic ? 1 : std::clamp(sum, 0.0, 1.0);
}

}  // namespace isard::abc
