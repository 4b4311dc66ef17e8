#include "abc/diagnostics/validation.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <optional>
#include <span>

#include "abc/diagnostics/prior_ranks.hpp"
#include "abc/metric.hpp"
#include "abc/reference.hpp"
#include "inference/ranking.hpp"
#include "support/parallel.hpp"
#include "support/words.hpp"

namespace isard::abc {
namespace {

/// Refits the stored simulations to other data, leaving out the one that those came from.
class Trials {
public:
    Trials(const Fit& fit, Block from_prior, const ValidationRequest& request, const Simulator* simulator)
        : fit_(fit), request_(request), simulator_(simulator) {
        table.all = std::move(from_prior);
        if (is_by_likelihood()) return;
        Diagnostics known;
        pilot_ = table.all.slice(0, std::min<std::uint64_t>(table.size(), pilot_size));
        metric_.emplace(fit.settings.distance, fit, pilot_, known);
        if (!is_learned()) points_ = metric_->points_of(table.all);
    }

    [[nodiscard]] bool is_by_likelihood() const { return fit_.settings.distance == Distance::likelihood; }

    [[nodiscard]] std::vector<double> data_from(std::size_t row) const {
        const std::span<const double> stored = table.all.statistics_of(row);
        std::vector<double> data(stored.begin(), stored.end());
        if (is_by_likelihood()) simulator_->draw_survey(request_.seed, row, table.all.parameters_of(row), data);
        return data;
    }

    [[nodiscard]] Ranking rank(std::span<const double> data, std::optional<std::size_t> left_out, double widest) const {
        std::vector<double> distances(table.size(), std::numeric_limits<double>::infinity());
        const std::optional<Metric> metric = metric_for(data, left_out);
        std::vector<double> point(metric ? metric->point_size() : 0);
        const auto distance_of = [&](std::size_t row) {
            const std::span<const double> statistics = table.all.statistics_of(row);
            if (!metric) return -simulator_->log_likelihood(table.all.parameters_of(row), statistics, data);
            if (!is_learned())
                return metric->between(metric->observed_point(),
                                       std::span(points_).subspan(row * point.size(), point.size()));
            metric->to_point(statistics, point);
            return metric->between(metric->observed_point(), point);
        };
        for (std::size_t row = 0; row < distances.size(); ++row) {
            if (row == left_out || !std::isfinite(table.all.distances[row])) continue;
            const double distance = distance_of(row);
            distances[row] = distance < impossible ? distance : impossible;
        }
        return {std::move(distances), widest};
    }

    [[nodiscard]] Particles particles(const Ranking& ranking, double threshold, std::span<const double> data) const {
        Particles found = ranking.particles(table, fit_.parameters.size(), ranking.cut(threshold).accepted);
        if (is_by_likelihood()) {
            for (std::size_t i = 0; i < found.size(); ++i) found.weights[i] = -found.distances[i];
            found.weights = weights_from_logs(found.weights);
        } else if (request_.adjustment.linear) {
            Diagnostics unused;
            adjust(found, fit_, table, data, request_.adjustment, unused);
        } else {
            found.weights.clear();
        }
        return found;
    }

    /// How far the data lie from the simulations nearest to them (Lemaire et al. 2016).
    [[nodiscard]] double misfit(const Ranking& ranking, double threshold) const {
        const std::size_t count = is_by_likelihood() ? 1 : ranking.cut(threshold).accepted;
        return moments(std::span(ranking.distances()).first(count)).mean;
    }

    MemoryTable table;

private:
    [[nodiscard]] bool is_learned() const { return fit_.settings.distance == Distance::learned; }

    [[nodiscard]] std::optional<Metric> metric_for(std::span<const double> data,
                                                   std::optional<std::size_t> left_out) const {
        if (!metric_) return {};
        if (!is_learned() || !left_out || *left_out >= pilot_.count) return metric_->around(data, fit_, pilot_);
        // Training must not see the trial's own parameters.
        Block others = pilot_;
        others.distances[*left_out] = std::numeric_limits<double>::infinity();
        return metric_->around(data, fit_, others);
    }

    const Fit& fit_;
    const ValidationRequest& request_;
    const Simulator* simulator_;
    Block pilot_;
    std::optional<Metric> metric_;
    std::vector<double> points_;
};

struct TrialScore {
    double estimate, rank, shrinkage;
    bool within_50, within_95;
};

TrialScore score_trial(double truth, std::span<const double> values, std::span<const double> weights,
                       const PriorRanks& prior, double tie_break) {
    const std::vector<double> ends = quantiles(values, weights, std::vector{0.025, 0.25, 0.75, 0.975});
    double below = 0;
    double tied = 0;
    double total = 0;
    for (std::size_t i = 0; i < values.size(); ++i) {
        const double weight = weights.empty() ? 1 : weights[i];
        (values[i] < truth ? below : values[i] == truth ? tied : total) += weight;
    }
    total += below + tied;
    // The truth counts as one more particle, placed at random among its ties, which makes a sound rank uniform.
    const double own = total / (weights.empty() ? total : effective_size(weights));
    return {moments(values, weights).mean, (below + tie_break * (tied + own)) / (total + own),
            prior.shrinkage(values, weights), ends[1] <= truth && truth <= ends[2],
            ends[0] <= truth && truth <= ends[3]};
}

std::vector<double> thresholds_to_try(const Fit& fit, const ValidationRequest& request, std::uint64_t simulations) {
    if (fit.settings.distance == Distance::likelihood) {
        if (request.adjustment.linear || !request.thresholds.empty()) {
            throw InputError("a fit by likelihood has no thresholds, and nothing to adjust", "leave out those flags");
        }
        return {100};
    }
    if (!request.thresholds.empty()) return checked_thresholds(request.thresholds);
    if (fit.settings.method == Method::smc) return {std::min(50.0, std::ceil(2e4 / static_cast<double>(simulations)))};
    return request.adjustment.linear ? std::vector{fit.settings.thresholds.front()} : fit.settings.thresholds;
}

}  // namespace

double uniformity_p_value(std::vector<double> values) {
    std::ranges::sort(values);
    const auto count = static_cast<double>(values.size());
    double gap = 0;
    for (std::size_t i = 0; i < values.size(); ++i) {
        gap =
            std::max({gap, values[i] - static_cast<double>(i) / count, static_cast<double>(i + 1) / count - values[i]});
    }
    // Kolmogorov's series, with Stephens's correction for small samples.
    const double x = gap * (std::sqrt(count) + 0.12 + 0.11 / std::sqrt(count));
    double sum = 0;
    for (int k = 1; k <= 100; ++k) sum += (k % 2 == 1 ? 2 : -2) * std::exp(-2 * k * k * x * x);
    return x < 0.2 ? 1 : std::clamp(sum, 0.0, 1.0);
}

Validation validate(const Fit& fit, const SimulationTable& table, const ValidationRequest& request,
                    const Simulator* simulator) {
    constexpr std::size_t fewest = 20;
    const bool by_likelihood = fit.settings.distance == Distance::likelihood;
    const Trials trials(fit, prior_simulations(fit, table, by_likelihood ? 10'000 : 100'000), request, simulator);
    const Block& from_prior = trials.table.all;
    const std::vector<std::size_t> rows = pick_trials(from_prior, request.trials, request.seed);
    if (rows.size() < fewest) {
        throw InputError(fmt::format("validation needs at least {} trials, and has {}", fewest, rows.size()),
                         "ask for more, or fit with more simulations");
    }
    Validation found{.trials = rows.size(), .simulations = from_prior.count};
    const std::vector<double> thresholds = thresholds_to_try(fit, request, from_prior.count);
    const std::size_t parameters = fit.parameters.size();
    std::vector<PriorRanks> priors;
    for (std::size_t p = 0; p < parameters; ++p) priors.emplace_back(from_prior, p);

    std::vector<std::vector<TrialScore>> scores(rows.size());
    std::vector<double> misfits(rows.size());
    parallel_for(rows.size(), request.threads, [&](std::size_t trial) {
        const std::vector<double> data = trials.data_from(rows[trial]);
        const Ranking ranking = trials.rank(data, rows[trial], thresholds.back());
        misfits[trial] = trials.misfit(ranking, thresholds.front());
        RandomStream random(request.seed, Purpose::validation, trial);
        for (const double threshold : thresholds) {
            const Particles particles = trials.particles(ranking, threshold, data);
            for (std::size_t p = 0; p < parameters; ++p) {
                scores[trial].push_back(score_trial(from_prior.parameters_of(rows[trial])[p], particles.values[p],
                                                    particles.weights, priors[p], random.uniform()));
            }
        }
    });

    const auto count = static_cast<double>(rows.size());
    for (std::size_t column = 0; column < thresholds.size() * parameters; ++column) {
        const std::size_t p = column % parameters;
        Calibration row{by_likelihood ? std::nullopt : std::optional(thresholds[column / parameters]),
                        fit.parameters[p]};
        for (std::size_t trial = 0; trial < rows.size(); ++trial) {
            const TrialScore& score = scores[trial][column];
            row.truths.push_back(from_prior.parameters_of(rows[trial])[p]);
            row.estimates.push_back(score.estimate);
            row.ranks.push_back(score.rank);
            row.prediction_error += std::pow(score.estimate - row.truths.back(), 2);
            row.coverage_50 += score.within_50 ? 1 : 0;
            row.coverage_95 += score.within_95 ? 1 : 0;
            row.shrinkage += score.shrinkage;
        }
        for (double* sum : {&row.prediction_error, &row.coverage_50, &row.coverage_95, &row.shrinkage}) *sum /= count;
        row.prediction_error /= moments(row.truths).variance;
        row.rank_p_value = uniformity_p_value(row.ranks);
        found.calibrations.push_back(std::move(row));
    }
    const double own =
        trials.misfit(trials.rank(values_of(fit.observations), {}, thresholds.front()), thresholds.front());
    found.fit_p_value =
        (1 + static_cast<double>(std::ranges::count_if(misfits, [&](double other) { return other >= own; }))) /
        (1 + count);

    const std::optional<double> tightest =
        fit.settings.has_thresholds() ? std::optional(thresholds.front()) : std::nullopt;
    const Particles real = has_posterior(fit, table)
                               ? posterior_sample(fit, table, tightest, request.adjustment, request.threads).particles
                               : Particles{};
    found.summary = summarise_validation(fit, table, from_prior, real, std::span(found.calibrations).first(parameters));
    return found;
}

}  // namespace isard::abc
