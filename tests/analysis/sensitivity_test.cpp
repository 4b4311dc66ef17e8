#include <array>
#include <cmath>
#include <numbers>
#include <span>

#include "analysis/sensitivity.hpp"
#include "tests/analysis/studies.hpp"
#include "tests/testing.hpp"

namespace isard::analysis {

TEST(Sobol, GivesIshigamisIndicesWithAndWithoutStochasticity) {
    using std::numbers::pi;
    const priors::JointPrior prior({"a", "b", "c"}, std::vector(3, priors::Prior::parse("uniform(-pi, pi)")));
    const double first = std::pow(1 + 0.1 * std::pow(pi, 4) / 5, 2) / 2;
    const double second = 49.0 / 8;
    const double joint = 0.01 * std::pow(pi, 8) * 8 / 225;
    for (const double noise : {0.0, 3.0}) {
        const Quantity ishigami = [&](std::span<const std::uint64_t> indices, std::span<const double> x) {
            std::vector<double> values;
            for (std::size_t i = 0; i < x.size(); i += 3) {
                const double stochasticity =
                    std::sqrt(12 * noise) * (RandomStream(1, Purpose::process, indices[i / 3]).uniform() - 0.5);
                values.push_back(std::sin(x[i]) * (1 + 0.1 * std::pow(x[i + 2], 4)) +
                                 7 * std::pow(std::sin(x[i + 1]), 2) + stochasticity);
            }
            return values;
        };
        const SobolIndices found = sobol_indices(prior, ishigami, sample_size(32'000), 1, {2});
        const auto expect_share = [&](const IntervalEstimate& index, double variance) {
            EXPECT_NEAR(index.value, variance / (first + second + joint + noise),
                        allowed_errors * (index.upper - index.lower) / 3.92);
            EXPECT_LT(index.upper - index.lower, 10 / std::sqrt(sample_size(32'000)));
        };
        for (std::size_t p = 0; p < 3; ++p) {
            expect_share(found.first_order[p], std::array{first, second, 0.0}.at(p));
            expect_share(found.total[p], std::array{first + joint, second, joint}.at(p));
        }
        expect_share(found.stochasticity, noise);
    }
}

TEST(Sensitivity, TheTargetIsR0OrAnObservableAtATime) {
    const study::Study study = study_from(R"(
        param beta = 1
        states S, I
        infected I
        init S = 90
        init I = 10
        flow infection: S -> I at beta * t * I / N
        flow recovery: I -> S at 2
    )",
                                          R"toml(
        engine = "ode"
        [priors]
        beta = "uniform(0, 5)"
    )toml");
    const std::vector<std::uint64_t> runs = {0, 1};
    EXPECT_THAT(sensitivity_target(study, "R0", "3", 1).quantity(runs, std::vector{1.0, 4.0}),
                testing::Pointwise(testing::DoubleNear(1e-12), {1.5, 6.0}));
    EXPECT_NEAR(sensitivity_target(study, "I", "1", 1).quantity(runs, std::vector{0.0, 4.0}).front(), 10 * std::exp(-2),
                1e-4);
    EXPECT_THAT(refusal([&] { sensitivity_target(study, "R0", "", 1); }), HasSubstr("no single R0"));
}

}  // namespace isard::analysis
