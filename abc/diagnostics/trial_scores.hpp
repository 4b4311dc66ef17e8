#pragma once

#include "abc/diagnostics/prior_ranks.hpp"
#include "abc/diagnostics/validation_summary.hpp"

namespace isard::abc {

/// How a posterior stands to the true value of one parameter.
struct TrialScore {
    double estimate, rank, shrinkage;
    bool within_50, within_95;
};

/// No weights means equal ones. `tie_break` is a uniform draw.
TrialScore score_trial(double truth, std::span<const double> values, std::span<const double> weights,
                       const PriorRanks& prior, double tie_break);

/// Adds one parameter's scores, and its true values, to a row that has only its names. With none, its figures are NaN.
void calibrate(Calibration& row, std::vector<double> truths, const std::vector<TrialScore>& scores);

/// Too few to tell anything is an InputError.
void require_enough_trials(std::size_t trials);

/// The probability of a Kolmogorov-Smirnov distance this large, if the values are uniform on [0, 1].
double uniformity_p_value(std::vector<double> values);

}  // namespace isard::abc
