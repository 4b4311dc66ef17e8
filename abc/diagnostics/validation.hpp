#pragma once

#include <optional>

#include "abc/diagnostics/trial_scores.hpp"
#include "abc/diagnostics/validation_summary.hpp"
#include "inference/posterior.hpp"
#include "support/progress.hpp"

/// Leave-one-out validation: each trial takes a stored simulation as the data, and refits the others to it. That gives
/// the prediction error (Csilléry, François and Blum 2012), the coverage and ranks of the true values (Prangle et al.
/// 2014), and a test of the goodness of fit (Lemaire et al. 2016).
namespace isard::abc {

struct Validation {
    std::size_t trials = 0;
    std::uint64_t simulations = 0;          ///< from the prior, which each trial refits
    std::vector<Calibration> calibrations;  ///< by threshold, then by parameter
    /// The share of trials that lie as far from their nearest simulations as the real data do. Small means misfit.
    double fit_p_value = 0;
    ValidationSummary summary;
    /// For a fit by likelihood: the surveys that were left out, since their own fits were too poor to judge by, and
    /// the effective size of each other one's fit.
    std::size_t unconverged = 0;
    std::uint64_t effective_size = 0;
};

struct ValidationRequest {
    std::vector<double> thresholds;  ///< the fit's own if empty
    Adjustment adjustment;
    std::size_t trials = 200;
    std::uint64_t seed = 1;
    int threads = 1;
    Progress progress;
};

/// For a fit without a distance: thresholds or an adjustment are an InputError.
void require_no_thresholds(const ValidationRequest& request);

/// `simulator` is needed only for a fit without a distance. Too few simulations is an InputError.
Validation validate(const Fit& fit, const SimulationTable& table, const ValidationRequest& request,
                    const Simulator* simulator = nullptr);

/// check_coverage() reads no more simulations than these.
inline constexpr std::uint64_t simulations_for_coverage = 25'000;

/// A quick form of validate(), for every fit by a distance. It finds each parameter whose intervals do not cover.
Diagnostics check_coverage(const Fit& fit, const SimulationTable& table, int threads, const Progress& progress = {});

}  // namespace isard::abc
