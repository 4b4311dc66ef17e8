#include "likelihood/convergence.hpp"

#include "inference/monte_carlo_error.hpp"
#include "likelihood/particle_count.hpp"
#include "likelihood/tempering.hpp"
#include "priors/families.hpp"
#include "tests/testing.hpp"

namespace isard::likelihood {
namespace {

double normal_draw(RandomStream& random) { return priors::normal_quantile(random.uniform()); }

/// Importance sampling of a standard normal distribution, from a normal one with that sd.
inference::Particles weighted_normal(std::size_t count, double sd, RandomStream& random) {
    inference::Particles particles;
    for (std::size_t i = 0; i < count; ++i) {
        const double score = normal_draw(random);
        const double value = sd * score;
        particles.add(i, 0, std::exp((score * score - value * value) / 2), {&value, 1});
    }
    particles.rescale_weights();
    return particles;
}

/// Stationary autoregressive chains. The odd ones are shifted.
inference::Particles normal_chains(std::size_t length, double correlation, double shift, RandomStream& random) {
    inference::Particles particles;
    for (std::uint64_t chain = 0; chain < 200; ++chain) {
        double state = normal_draw(random);
        for (std::size_t i = 0; i < length; ++i) {
            state = correlation * state + std::sqrt(1 - correlation * correlation) * normal_draw(random);
            const double value = state + (chain % 2 == 1 ? shift : 0);
            particles.add(particles.size(), 0, 1, {&value, 1});
            particles.chains.push_back(chain);
        }
    }
    particles.rescale_weights();
    return particles;
}

}  // namespace

// The estimate's standard error is (1 + k) over the root of the tail's size, which is 3 times the root of the count.
TEST(ParetoK, FindsTheShapeOfAParetoTail) {
    RandomStream random(1, Purpose::analysis, 0);
    std::vector<double> weights(sample_size(400'000));
    for (const double k : {0.2, 0.5, 0.9}) {
        for (double& weight : weights) weight = std::pow(random.uniform(), -k);
        EXPECT_NEAR(pareto_k(weights), k, allowed_errors * (1 + k) / std::sqrt(3 * std::sqrt(weights.size())));
    }
    EXPECT_TRUE(std::isnan(pareto_k(std::vector(100, 1.0))));
}

TEST(MonteCarloError, IsTheScatterOfTheQuantilesBetweenRuns) {
    RandomStream random(1, Purpose::analysis, 0);
    for (const bool has_chains : {false, true}) {
        std::vector<double> medians;
        std::vector<double> uppers;
        double median_variance = 0;
        double upper_variance = 0;
        const std::size_t runs = sample_size(400);
        for (std::size_t run = 0; run < runs; ++run) {
            const inference::Particles draws =
                has_chains ? normal_chains(20, 0.8, 0, random) : weighted_normal(4000, 3, random);
            const Summary summary = summarise(draws.values[0], draws.weights);
            const inference::MonteCarloError error = inference::monte_carlo_error(draws.values[0], draws);
            medians.push_back(summary.median);
            uppers.push_back(summary.upper);
            median_variance += error.median * error.median / static_cast<double>(runs);
            upper_variance += error.upper * error.upper / static_cast<double>(runs);
        }
        const double allowed = allowed_errors * std::sqrt(2 / static_cast<double>(runs));
        EXPECT_NEAR(moments(medians).variance / median_variance, 1, allowed);
        EXPECT_NEAR(moments(uppers).variance / upper_variance, 1, allowed);
    }
}

TEST(Convergence, IsReachedBySoundDraws) {
    RandomStream random(1, Purpose::analysis, 0);
    EXPECT_TRUE(Convergence::of(weighted_normal(1000, 1.5, random)).is_reached(400));
    EXPECT_FALSE(Convergence::of(weighted_normal(400, 1.5, random)).is_reached(400));
    EXPECT_TRUE(Convergence::of(normal_chains(40, 0.5, 0, random)).is_reached(400));
}

TEST(Convergence, NoticesEachKindOfFailure) {
    RandomStream random(1, Purpose::analysis, 0);
    EXPECT_TRUE(Convergence::of(weighted_normal(20'000, 0.1, random)).has_heavy_tail);
    EXPECT_TRUE(Convergence::of(normal_chains(40, 0.5, 0.3, random)).do_halves_differ);
    const Convergence stuck = Convergence::of(normal_chains(40, 0.999, 0, random));
    EXPECT_TRUE(stuck.do_chains_mix_slowly);
    EXPECT_LT(stuck.effective_size, 300);
}

TEST(ParticleCount, TheTypicalVarianceIsThatOfNormalLogsAndRisesWithZeros) {
    constexpr std::size_t sets = 2000;
    RandomStream random(1, Purpose::analysis, 0);
    std::vector<double> logs(6 * sets);
    for (std::size_t i = 0; i < logs.size(); ++i) logs[i] = static_cast<double>(i % sets) + 2 * normal_draw(random);
    // A median of variances with 5 degrees of freedom has a relative error of 0.84 over the root of their number.
    const double found = typical_variance(logs, sets);
    EXPECT_NEAR(found, 4, allowed_errors * 4 * 0.84 / std::sqrt(sets));
    logs.resize(12 * sets, log_of_zero);
    EXPECT_NEAR(typical_variance(logs, sets), found + std::log(2), 1e-9);
    EXPECT_EQ(typical_variance(std::vector(12, log_of_zero), 2), INFINITY);
}

TEST(Tempering, ThePowerLeavesTheEffectiveSizeAtAnyScale) {
    EXPECT_TRUE(rc::check([] {
        const double scale = any_between(30, 1e30);
        RandomStream random(1, Purpose::analysis, static_cast<std::uint64_t>(any_integer(0, 1000)));
        TemperedWeights weights{std::vector<double>(200), {log_of_zero}};
        while (weights.terms.size() < 200) weights.terms.push_back(-scale * random.uniform());
        const double size = effective_size(weights.at(weights.highest_power(0, 1, 50)));
        RC_ASSERT(size >= 50 && size < 51);
    }));
}

}  // namespace isard::likelihood
