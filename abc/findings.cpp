#include "abc/findings.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <span>

#include "abc/tails.hpp"
#include "support/words.hpp"

namespace isard::abc {
namespace {

void raise_alarm(Validation& validation, const std::string& sentence) {
    validation.findings.push_back(sentence);
    validation.alarms.push_back(sentence);
}

void judge_intervals(const Fit& fit, Validation& validation) {
    const auto trials = static_cast<double>(validation.trials);
    // Three standard errors, so that a sound fit of several parameters is seldom blamed.
    const auto departure = [&](double found, double nominal) {
        return (found - nominal) / std::sqrt(nominal * (1 - nominal) / trials);
    };
    bool is_sound = true;
    for (const Calibration& row : std::span(validation.calibrations).first(fit.parameters.size())) {
        const std::string held =
            fmt::format("its 95% intervals held the true value in {:.0f}% of trials, and its 50% intervals in {:.0f}%",
                        100 * row.coverage_95, 100 * row.coverage_50);
        if (departure(row.coverage_95, 0.95) < -3 || departure(row.coverage_50, 0.5) < -3) {
            raise_alarm(validation, fmt::format("The posterior of {} is overconfident: {}.", row.parameter, held));
        } else if (departure(row.coverage_50, 0.5) > 3) {
            validation.findings.push_back(
                fmt::format("The posterior of {} is wider than it need be: {}.", row.parameter, held));
        } else if (row.rank_p_value < 0.002) {
            raise_alarm(
                validation,
                fmt::format("The posterior of {} is biased: the true values do not fall evenly within it (p = {:.1g}).",
                            row.parameter, row.rank_p_value));
        } else {
            continue;
        }
        is_sound = false;
    }
    if (is_sound) validation.findings.emplace_back("The intervals held the true values as often as they should.");
}

void judge_learning(const Fit& fit, const Block& from_prior, const Particles& posterior, Validation& validation) {
    for (std::size_t p = 0; p < fit.parameters.size() && posterior.size() > 1; ++p) {
        const double shrinkage = PriorRanks(from_prior, p).shrinkage(posterior.values[p], posterior.weights);
        const char* amount = shrinkage < 0.15  ? "almost nothing"
                             : shrinkage < 0.5 ? "a little"
                             : shrinkage < 0.9 ? "a good deal"
                                               : "much";
        const std::string sentence =
            fmt::format("The data say {} about {}: its posterior has {:.2g} times the spread of its prior.", amount,
                        fit.parameters[p], std::sqrt(1 - shrinkage));
        shrinkage < 0.15 ? raise_alarm(validation, sentence) : validation.findings.push_back(sentence);
    }
}

void judge_observations(const Fit& fit, const SimulationTable& table, const Block& from_prior,
                        const Particles& posterior, Validation& validation) {
    Tails of_all(fit);
    Tails of_accepted(fit);
    for (std::size_t row = 0; row < from_prior.count; ++row) of_all.add(from_prior.statistics_of(row), 1);
    table.for_statistics(posterior.indices, [&](std::size_t i, std::span<const double> statistics) {
        of_all.add(statistics, 1);
        of_accepted.add(statistics, posterior.weights[i]);
    });
    std::vector<std::string> unseen;
    std::vector<std::string> missed;
    for (std::size_t i = 0; i < fit.observations.size(); ++i) {
        if (of_all.of(i) == 0) {
            unseen.push_back(fit.observations[i].label);
        } else if (posterior.size() >= 100 && of_accepted.is_far_out(i)) {
            missed.push_back(fit.observations[i].label);
        }
    }
    if (!unseen.empty()) {
        raise_alarm(
            validation,
            fmt::format("No simulation resembles {}. Check the data there, the priors and the noise.", listed(unseen)));
    }
    if (!missed.empty())
        raise_alarm(validation, fmt::format("The accepted simulations almost never reach {}.", listed(missed, 3)));
}

}  // namespace

PriorRanks::PriorRanks(const Block& from_prior, std::size_t parameter) {
    constexpr std::size_t most = 4096;
    for (std::size_t row = 0; row < std::min(from_prior.count, most); ++row)
        sorted_.push_back(from_prior.parameters_of(row)[parameter]);
    std::ranges::sort(sorted_);
    prior_variance_ = variance(sorted_, {});
}

double PriorRanks::variance(std::span<const double> values, std::span<const double> weights) const {
    // Ample for a variance, and evenly spread over the particles.
    const std::size_t stride = weights.empty() && values.size() > 8192 ? values.size() / 4096 : 1;
    std::vector<double> ranks;
    for (std::size_t i = 0; i < values.size(); i += stride) {
        const auto above = std::ranges::upper_bound(sorted_, values[i]);
        const bool is_inside = above != sorted_.begin() && above != sorted_.end();
        ranks.push_back(static_cast<double>(above - sorted_.begin()) +
                        (is_inside ? (values[i] - above[-1]) / (*above - above[-1]) : 0));
    }
    return moments(ranks, weights).variance;
}

double PriorRanks::shrinkage(std::span<const double> values, std::span<const double> weights) const {
    const double found = variance(values, weights);
    return 1 - (std::isnan(found) ? 0 : found / prior_variance_);
}

void state_findings(const Fit& fit, const SimulationTable& table, const Block& from_prior, const Particles& posterior,
                    Validation& validation) {
    judge_intervals(fit, validation);
    judge_learning(fit, from_prior, posterior, validation);
    // A fit by likelihood stores the model's values without noise, which the data need not lie among.
    if (fit.settings.distance != Distance::likelihood)
        judge_observations(fit, table, from_prior, posterior, validation);
    if (validation.fit_p_value <= 0.01) {
        raise_alarm(validation,
                    fmt::format("The model fits the data badly: they lie further from the simulations than simulated "
                                "surveys do (p = {:.2g}). Its noise may be too small, or a process may be missing.",
                                validation.fit_p_value));
    } else if (validation.fit_p_value < 0.05) {
        raise_alarm(
            validation,
            fmt::format(
                "The data are unusual for this model: few simulated surveys lie as far from the other simulations (p = "
                "{:.2g}). They may show a rare course of events, or the model may lack a process.",
                validation.fit_p_value));
    } else {
        validation.findings.push_back(fmt::format(
            "The data lie as near to the simulations as simulated surveys do (p = {:.2g}).", validation.fit_p_value));
    }
}

}  // namespace isard::abc
