#include "abc/diagnostics/validation_summary.hpp"

#include <cmath>

#include "abc/diagnostics/prior_ranks.hpp"
#include "inference/posterior_diagnostics.hpp"
#include "inference/tail_weights.hpp"

namespace isard::abc {
namespace {

void find_unreached(const Fit& fit, const SimulationTable& table, const Block& from_prior, const Particles& posterior,
                    ValidationSummary& summary) {
    TailWeights of_all(fit);
    TailWeights of_accepted(fit);
    for (std::size_t row = 0; row < from_prior.count; ++row) of_all.add(from_prior.statistics_of(row), 1);
    table.for_statistics(posterior.indices, [&](std::size_t i, std::span<const double> statistics) {
        of_all.add(statistics, 1);
        of_accepted.add(statistics, posterior.weights[i]);
    });
    for (std::size_t i = 0; i < fit.observations.size(); ++i) {
        if (of_all.of(i) == 0) {
            summary.never_reached.push_back(fit.observations[i].label);
        } else if (posterior.size() >= fewest_accepted && of_accepted.is_far_out(i)) {
            summary.rarely_reached.push_back(fit.observations[i].label);
        }
    }
}

}  // namespace

IntervalQuality interval_quality(const Calibration& calibration, std::size_t trials) {
    // Both are strict, so that a sound fit of several parameters is seldom blamed.
    constexpr double standard_errors = 3;
    constexpr double rank_level = 0.002;
    // An interval from a few hundred particles covers a little less than it should, and enough trials would show that.
    constexpr double expected_95 = 0.94;
    constexpr double enough_95 = 0.9;
    constexpr double enough_50 = 0.4;
    if (trials == 0) return IntervalQuality::unknown;
    const auto departure = [&](double found, double nominal) {
        return (found - nominal) / std::sqrt(nominal * (1 - nominal) / static_cast<double>(trials));
    };
    const double at_50 = departure(calibration.coverage_50, 0.5);
    const double at_95 = departure(calibration.coverage_95, expected_95);
    // Where a wide tolerance blurs two modes into one, the truth is seldom in the middle, but all is covered.
    const bool is_cautious = calibration.coverage_95 > 0.96;
    if ((at_95 < -standard_errors && calibration.coverage_95 < enough_95) ||
        (at_50 < -standard_errors && calibration.coverage_50 < enough_50 && !is_cautious))
        return IntervalQuality::overconfident;
    if (at_50 > standard_errors) return IntervalQuality::too_wide;
    return calibration.rank_p_value < rank_level ? IntervalQuality::biased : IntervalQuality::calibrated;
}

// At these limits the posterior's spread is about 0.9, 0.7 and 0.3 of the prior's.
Information information_from(double shrinkage) {
    if (shrinkage < 0.15) return Information::almost_none;
    if (shrinkage < 0.5) return Information::a_little;
    return shrinkage < 0.9 ? Information::a_good_deal : Information::much;
}

// The lower level is inclusive, since 99 trials can give no smaller p-value.
GoodnessOfFit goodness_of_fit(double p_value) {
    if (p_value <= 0.01) return GoodnessOfFit::bad;
    return p_value < 0.05 ? GoodnessOfFit::unusual : GoodnessOfFit::good;
}

ValidationSummary summarise_validation(const Fit& fit, const SimulationTable& table, const Block& from_prior,
                                       const Particles& posterior, std::span<const Calibration> calibrations) {
    ValidationSummary summary;
    for (const Calibration& calibration : calibrations)
        summary.intervals.push_back(interval_quality(calibration, calibration.truths.size()));
    for (std::size_t p = 0; p < fit.parameters.size() && posterior.size() > 1; ++p)
        summary.shrinkages.push_back(PriorRanks(from_prior, p).shrinkage(posterior.values[p], posterior.weights));
    // A fit by likelihood stores the model's values without noise, which the data need not lie among.
    if (fit.offers().distance) find_unreached(fit, table, from_prior, posterior, summary);
    return summary;
}

}  // namespace isard::abc
