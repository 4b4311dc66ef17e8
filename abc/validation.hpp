#pragma once

#include <optional>

#include "abc/posterior.hpp"

namespace isard::abc {

/// How one parameter fared at one threshold, when stored simulations were treated as the data.
struct Calibration {
    std::optional<double> threshold;
    std::string parameter;
    double prediction_error = 0;  ///< of the posterior mean, over the prior's variance: 0 is perfect, 1 is the prior
    double coverage_50 = 0;       ///< as shares
    double coverage_95 = 0;
    double rank_p_value = 0;  ///< of the ranks being uniform (Kolmogorov-Smirnov)
    double shrinkage = 0;  ///< the mean of 1 - posterior variance / prior variance, on the scale of the prior's ranks
    /// One for each trial: the true value, the posterior mean, and the posterior probability below the truth.
    std::vector<double> truths, estimates, ranks;
};

struct Validation {
    std::size_t trials = 0;
    std::vector<Calibration> calibrations;  ///< by threshold, then by parameter
    /// The share of trials that lie as far from their nearest simulations as the real data do. Small means misfit.
    double fit_p_value = 0;
    std::vector<std::string> notes;     ///< on how it was done
    std::vector<std::string> findings;  ///< plain sentences, for the end of the output
    std::vector<std::string> alarms;    ///< those of the findings that speak against the fit
};

struct ValidationRequest {
    std::vector<double> thresholds;  ///< the fit's own if empty
    Adjustment adjustment;
    std::size_t trials = 200;
    std::uint64_t seed = 1;
    int threads = 1;
};

/// `simulator` is needed only for the `likelihood` distance. Too few simulations is an InputError.
Validation validate(const Fit& fit, const SimulationTable& table, const ValidationRequest& request,
                    const Simulator* simulator = nullptr);

/// The probability of a Kolmogorov-Smirnov distance this large, if the values are uniform on [0, 1].
double uniformity_p_value(std::vector<double> values);

}  // namespace isard::abc
