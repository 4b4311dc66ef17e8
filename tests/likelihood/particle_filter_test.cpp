// The filter's mean must be the exact likelihood, even with so few particles that one estimate is very poor.
#include "likelihood/particle_filter.hpp"

#include <fmt/format.h>

#include <set>
#include <unsupported/Eigen/MatrixFunctions>

#include "likelihood/simulation.hpp"
#include "study/survey_simulator.hpp"
#include "tests/analysis/studies.hpp"
#include "tests/testing.hpp"

namespace isard::likelihood {
namespace {

constexpr int animals = 4;
constexpr std::array<int, 3> counts{2, 4, 3};  // at times 1, 2 and 3

/// An SIS epidemic. In the hard form, a vector arrives at time 0.5 with the probability 0.5 and adds to the force of
/// infection from time 1.5, half of the ill are cured at time 2.5, and a survey adds the ill of 1.5 before.
struct Epidemic {
    std::string engine;
    double step = 0.5;
    bool is_hard = false;
    bool has_noise = true;
    bool needs_solver = false;
    std::string prior = "uniform(0, 3)";

    [[nodiscard]] study::Study study() const {
        const std::string model =
            fmt::format(R"(
step {}
states S, I, Away, Vector
param beta = 1
init S = 3
init I = 1
init Away = 1
flow infection: S -> I at beta * (I + 0.3) / 4 {} {}
flow recovery: I -> S at 0.6
observe y = I {}
{})",
                        step, is_hard ? "+ 2 * lag(Vector, 1)" : "", needs_solver ? "+ 1e-12 * t" : "",
                        is_hard ? "+ lag(I, 1.5)" : "",
                        is_hard ? "on 0.5:\n move Away -> Vector share 0.5\non 2.5:\n move I -> S share 0.5" : "");
        return analysis::study_from(model,
                                    fmt::format("engine = '{}'\n[priors]\nbeta = '{}'\n[[data]]\nfile = "
                                                "'data.csv'\nobserve = 'y'\nnoise = '{}'",
                                                engine, prior, has_noise ? "normal(0.6)" : "none"),
                                    fmt::format("time,value\n1,{}\n2,{}\n3,{}", counts[0], counts[1], counts[2]));
    }
};

double binomial_probability(int successes, int trials, double probability) {
    double ways = 1;
    for (int i = 0; i < successes; ++i) ways *= static_cast<double>(trials - i) / (i + 1);
    return ways * std::pow(probability, successes) * std::pow(1 - probability, trials - successes);
}

/// From each number of the ill to each, in half a unit of time: by the matrix exponential, or by one binomial step.
Eigen::MatrixXd half_step(double extra_force, bool is_continuous) {
    Eigen::MatrixXd matrix = Eigen::MatrixXd::Zero(animals + 1, animals + 1);
    for (int ill = 0; ill <= animals; ++ill) {
        const double force = 1.4 * (ill + 0.3) / 4 + extra_force;
        if (is_continuous) {
            if (ill < animals) matrix(ill, ill + 1) = force * (animals - ill);
            if (ill > 0) matrix(ill, ill - 1) = 0.6 * ill;
            matrix(ill, ill) = -matrix.row(ill).sum();
            continue;
        }
        for (int stay = 0; stay <= ill; ++stay) {
            for (int infected = 0; infected <= animals - ill; ++infected) {
                matrix(ill, stay + infected) += binomial_probability(stay, ill, std::exp(-0.3)) *
                                                binomial_probability(infected, animals - ill, -std::expm1(-force / 2));
            }
        }
    }
    return is_continuous ? Eigen::MatrixXd((matrix / 2).exp()) : matrix;
}

struct Exact {
    double likelihood = 0;
    double first_value = 0;  ///< the likelihood times the smoothed mean of the first observation
};

/// A sum over every path through the six half steps.
Exact exact_for(const Epidemic& epidemic) {
    const bool is_continuous = epidemic.engine == "exact" || epidemic.step < 0.5;
    Eigen::MatrixXd cure = Eigen::MatrixXd::Identity(animals + 1, animals + 1);
    for (int ill = 0; ill <= animals && epidemic.is_hard; ++ill) {
        for (int stay = 0; stay <= ill; ++stay) cure(ill, stay) = binomial_probability(stay, ill, 0.5);
    }
    Exact exact;
    for (const double vector_force : {0.0, epidemic.is_hard ? 2.0 : 0.0}) {
        const Eigen::MatrixXd before = half_step(0, is_continuous);
        const Eigen::MatrixXd after = half_step(vector_force, is_continuous);
        const std::array<Eigen::MatrixXd, 6> steps{before, before, before, after, after * cure, after};
        for (int path = 0; path < 15'625; ++path) {
            std::array<int, 7> ill{1};
            double probability = 0.5;
            for (int h = 0, rest = path; h < 6; ++h, rest /= animals + 1) {
                ill.at(h + 1) = rest % (animals + 1);
                probability *= steps.at(h)(ill.at(h), ill.at(h + 1));
            }
            const auto value_at = [&](int h) {
                return ill.at(h) + (epidemic.is_hard ? ill.at(std::max(0, h - 3)) : 0);
            };
            for (int i = 0; i < 3; ++i) {
                const double gap = (counts.at(i) - value_at(2 * i + 2)) / 0.6;
                const double density = std::exp(-gap * gap / 2) / 0.6 / std::sqrt(2 * std::numbers::pi);
                probability *= epidemic.has_noise ? density : gap == 0 ? 1 : 0;
            }
            exact.likelihood += probability;
            exact.first_value += probability * value_at(2);
        }
    }
    return exact;
}

void expect_unbiased(const Epidemic& epidemic, std::size_t filters, const ParticleRule& rule = {}) {
    constexpr std::size_t particles = 6;
    SCOPED_TRACE(fmt::format("{}, hard {}, noise {}", epidemic.engine, epidemic.is_hard, epidemic.has_noise));
    const study::Study study = epidemic.study();
    const study::SurveySimulator simulator(study);
    const auto model = simulator.state_space_model();
    std::vector<double> likelihoods;
    std::vector<double> first_values;
    std::size_t resampled = 0;
    for (std::size_t i = 0; i < sample_size(filters); ++i) {
        const Evaluation found = particle_filter(*model, {std::vector{1.4}, 1, i * particles, particles, 0, {}, rule});
        likelihoods.push_back(std::exp(found.log_likelihood));
        first_values.push_back(found.expected.values.empty() ? 0 : likelihoods.back() * found.expected.values.front());
        resampled += !found.streams.empty() && found.streams.front() != found.streams.back() ? 1 : 0;
    }
    const Exact exact = exact_for(epidemic);
    EXPECT_TRUE(has_mean(likelihoods, exact.likelihood));
    EXPECT_TRUE(has_mean(first_values, exact.first_value));
    EXPECT_GT(resampled, likelihoods.size() / 20);
}

}  // namespace

TEST(ParticleFilter, IsUnbiasedOnEachStochasticEngine) {
    for (const char* engine : {"exact", "binomial"}) {
        for (const bool has_noise : {true, false}) expect_unbiased({.engine = engine, .has_noise = has_noise}, 40'000);
    }
}

TEST(ParticleFilter, IsUnbiasedWithALagAndAnEventBetweenObservations) {
    for (const char* engine : {"exact", "binomial"}) {
        for (const bool has_noise : {true, false})
            expect_unbiased({.engine = engine, .is_hard = true, .has_noise = has_noise}, 40'000);
    }
}

TEST(ParticleFilter, IsUnbiasedWhereTheExactEngineNeedsItsSolver) {
    expect_unbiased({.engine = "exact", .is_hard = true, .needs_solver = true}, 10'000);
}

// The step's own error is about 0.2%, and the standard error here is 1.5%.
TEST(ParticleFilter, OnShortBinomialStepsAgreesWithTheMatrixExponential) {
    expect_unbiased({.engine = "binomial", .step = 1.0 / 256, .is_hard = true}, 6000);
}

TEST(ParticleFilter, IsUnbiasedWhenItsLuckDecidesItsParticles) {
    std::set<std::size_t> sizes;
    const auto rule = [&](std::size_t time, double log_likelihood) {
        return *sizes.insert(time == 0 ? 3 : log_likelihood > -1.7 * static_cast<double>(time) ? 6 : 2).first;
    };
    for (const char* engine : {"exact", "binomial"}) expect_unbiased({.engine = engine, .is_hard = true}, 5000, rule);
    EXPECT_EQ(sizes.size(), 3);
}

// The forecast is made up: it stops filters at each time, by their luck, and gives the others 64 or 128 particles.
TEST(ParticleFilter, IsUnbiasedUnderTheRoulette) {
    const Epidemic epidemic{.engine = "binomial", .is_hard = true, .prior = "uniform(1.4, 1.400001)"};
    const study::Study study = epidemic.study();
    const study::SurveySimulator simulator(study);
    Vector forecast{{-0.6, -1.15, -1.9}};
    const auto subtract_typical = [&](std::size_t time, double log_likelihood) {
        forecast[static_cast<Eigen::Index>(time)] -= log_likelihood;
        return std::size_t{256};
    };
    particle_filter(*simulator.state_space_model(), {std::vector{1.4}, 2, 0, 1, 0, {}, subtract_typical});
    const Task task{.proposals = {Proposal::of_prior(study.prior)},
                    .largest_score = 6,
                    .keeps_partial_logs = true,
                    .allocation = Allocation{170, 64, 128, Vector::Zero(2), Vector::Ones(2),
                                             Eigen::MatrixXd::Zero(3, 4), forecast, forecast}};
    const inference::Block block = simulate_task({study.prior, simulator, {}, nullptr},
                                                 Task::unpack(task.pack(), study.prior), 0, sample_size(4000));
    std::vector<double> likelihoods;
    std::vector<double> first_values;
    std::vector<double> unweighted;
    std::array<std::size_t, 4> passed{};
    for (std::size_t row = 0; row < block.count; ++row) {
        const bool has_finished = block.distances[row] < inference::impossible;
        likelihoods.push_back(std::exp(-block.distances[row]));
        first_values.push_back(has_finished ? likelihoods.back() * block.statistics_of(row).front() : 0);
        unweighted.push_back(has_finished ? std::exp(block.sampler_state_of(row).back()) : 0);
        EXPECT_LE(likelihoods.back() * task.allocation.value().least_survival, unweighted.back() * (1 + 1e-9));
        ++passed.at(static_cast<std::size_t>(block.sampler_state_of(row)[2]));
    }
    const Exact exact = exact_for(epidemic);
    EXPECT_TRUE(has_mean(likelihoods, exact.likelihood));
    EXPECT_TRUE(has_mean(first_values, exact.first_value));
    EXPECT_FALSE(has_mean(unweighted, exact.likelihood));
    EXPECT_THAT(passed, testing::Each(testing::Gt(block.count / 20)));
}

TEST(ParticleFilter, SaysWhereTheDataBecameImpossible) {
    const study::Study study = analysis::study_from(
        analysis::death_model, "[priors]\nrate = 'uniform(0, 1)'\n[[data]]\nfile = 'data.csv'\nobserve = 'I'",
        "time,value\n0,100\n1,90\n2,91");
    const study::SurveySimulator simulator(study);
    const auto model = simulator.state_space_model();
    const Evaluation found = particle_filter(*model, {std::vector{0.1}, 1, 0, 500});
    EXPECT_EQ(found.log_likelihood, log_of_zero);
    EXPECT_EQ(model->describe(found.observations_passed), "I at time 2 (data.csv:4)");
    EXPECT_FALSE(found.have_all_failed);
    const Evaluation failed = particle_filter(*model, {std::vector{-1.0}, 1, 0, 500});
    EXPECT_TRUE(failed.have_all_failed);
    EXPECT_THAT(failed.failure.value(), HasSubstr("the rate of 'death'"));
}

}  // namespace isard::likelihood
