#pragma once

#include <boost/random/normal_distribution.hpp>
#include <cmath>
#include <span>

#include "abc/adjustment.hpp"
#include "inference/dispatcher.hpp"
#include "inference/posterior.hpp"
#include "inference/sampler.hpp"
#include "study/methods.hpp"
#include "tests/testing.hpp"

namespace isard::abc {

/// Each statistic is the first parameter plus standard normal noise, perhaps rounded. Runs fail above a limit.
class NormalToy final : public Simulator {
public:
    explicit NormalToy(const std::vector<double>& observed) {
        for (const double value : observed)
            observations_.push_back({.label = "y" + std::to_string(observations_.size()), .value = value});
    }

    [[nodiscard]] const std::vector<Observation>& observations() const override { return observations_; }

    [[nodiscard]] SimulationResults run(const SimulationRequest& request) const override {
        const std::size_t width = request.parameters.size() / request.indices.size();
        SimulationResults results;
        for (std::size_t run = 0; run < request.indices.size(); ++run) {
            const double mean = request.parameters[run * width];
            RandomStream random(request.seed, Purpose::process, request.indices[run]);
            for (std::size_t i = 0; i < observations_.size(); ++i)
                results.statistics.push_back(mean + process_sd * normal(random));
            if (request.draw_survey)
                draw_survey(request.seed, request.indices[run], {},
                            std::span(results.statistics).last(observations_.size()));
            if (mean > fails_above) results.failures.push_back({request.indices[run], "too large"});
        }
        return results;
    }

    void require_likelihood() const override {}
    [[nodiscard]] double log_likelihood(std::span<const double> /*parameters*/, std::span<const double> values,
                                        std::span<const double> data) const override {
        double sum = 0;
        for (std::size_t i = 0; i < values.size(); ++i) sum -= (values[i] - data[i]) * (values[i] - data[i]) / 2;
        return sum;
    }
    void draw_survey(std::uint64_t seed, std::uint64_t index, std::span<const double> /*parameters*/,
                     std::span<double> values) const override {
        RandomStream random(seed, Purpose::survey, index);
        for (double& value : values) value = is_rounded ? std::round(value + normal(random)) : value + normal(random);
    }

    double process_sd = 0;
    bool is_rounded = false;
    double fails_above = INFINITY;

private:
    static double normal(RandomStream& random) { return boost::random::normal_distribution<>()(random); }
    std::vector<Observation> observations_;
};

/// The parameters are a, b, ...
inline priors::JointPrior prior_from(const std::vector<std::string>& texts,
                                     const std::vector<priors::Constraint>& constraints = {}) {
    std::vector<std::string> names;
    std::vector<priors::Prior> priors;
    for (const std::string& text : texts) {
        names.emplace_back(1, static_cast<char>('a' + names.size()));
        priors.push_back(priors::Prior::parse(text));
    }
    return {names, priors, constraints};
}

struct Fitted {
    Fitted(const priors::JointPrior& prior, const Simulator& simulator, const Settings& settings, int threads = 2) {
        const Problem problem = study::make_problem(prior, simulator, settings);
        fit = sample(
            problem, local_executor(problem, threads), [&](const Block& block) { table.all.append(block); }, threads);
    }
    [[nodiscard]] Sample posterior(const Adjustment& adjustment = {}) const {
        return posterior_sample(fit, table, {}, adjustment);
    }

    MemoryTable table;
    Fit fit;
};

/// Those of the diagnostics that have this type.
template <class Kind>
std::vector<Kind> all_of_kind(const Diagnostics& diagnostics) {
    std::vector<Kind> found;
    for (const Diagnostic& each : diagnostics) {
        if (const Kind* one = std::get_if<Kind>(&each)) found.push_back(*one);
    }
    return found;
}

/// The errors are those of a weighted mean, but no less than a normal sample of the effective size would have.
/// `blur` is what a tolerance may add to the variance.
inline void expect_posterior(const Sample& sample, std::size_t parameter, double mean, double variance,
                             double blur = 0) {
    const Summary found = sample.estimate.parameters[parameter];
    double of_mean = 0;
    double of_variance = 0;
    for (std::size_t i = 0; i < sample.particles.size(); ++i) {
        const double gap = sample.particles.values[parameter][i] - mean;
        of_mean += std::pow(sample.particles.weights[i] * gap, 2);
        of_variance += std::pow(sample.particles.weights[i] * (gap * gap - variance), 2);
    }
    const double size = sample.estimate.effective_size;
    EXPECT_NEAR(found.mean, mean, allowed_errors * std::sqrt(std::max(of_mean, variance / size)) + blur);
    EXPECT_NEAR(found.sd * found.sd, variance + blur / 2,
                allowed_errors * std::sqrt(std::max(of_variance, 2 * variance * variance / size)) + blur / 2);
}

}  // namespace isard::abc
