#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <boost/math/distributions/binomial.hpp>
#include <boost/math/distributions/chi_squared.hpp>
#include <boost/math/distributions/poisson.hpp>
#include <cmath>
#include <functional>
#include <numeric>

#include "engine/lanes/draws.hpp"
#include "engine/random_subset.hpp"
#include "tests/engine/running.hpp"

namespace isard::engine {
namespace {

using FastPolicy = boost::math::policies::policy<boost::math::policies::promote_double<false>>;

/// Pearson's test, in about 40 cells that each expect 20 or more. `cdf` is exact.
double fit_p_value(std::vector<double> draws, double mean, double sd, const std::function<double(double)>& cdf) {
    std::ranges::sort(draws);
    const auto size = static_cast<double>(draws.size());
    double statistic = 0;
    int cells = 0;
    double seen = 0;
    double expected = 0;
    const auto close_cell = [&](double seen_so_far, double expected_so_far) {
        statistic += std::pow(seen_so_far - seen - (expected_so_far - expected), 2) / (expected_so_far - expected);
        seen = seen_so_far;
        expected = expected_so_far;
        ++cells;
    };
    for (int fifth = -22; fifth <= 22; ++fifth) {
        const double edge = std::floor(mean + fifth * sd / 5);
        const double below = edge < 0 ? 0 : size * cdf(edge);
        if (below - expected >= 20 && size - below >= 20)
            close_cell(static_cast<double>(std::ranges::upper_bound(draws, edge) - draws.begin()), below);
    }
    close_cell(size, size);
    if (cells > 1) return boost::math::cdf(complement(boost::math::chi_squared(cells - 1), statistic));
    // Nearly all draws are the same, so the others are few and Poisson.
    const double usual = std::round(mean);
    const double others = size - static_cast<double>(std::ranges::count(draws, usual));
    const boost::math::poisson law(std::max(size * (1 - cdf(usual) + (usual > 0 ? cdf(usual - 1) : 0)), 1e-12));
    return std::min(boost::math::cdf(law, others), others == 0 ? 1 : boost::math::cdf(complement(law, others - 1)));
}

/// Every target must give the same draws, so the fit of one is that of all.
std::vector<double> draws_from(const std::function<void(const Streams&, Row&)>& draw) {
    static std::uint32_t step = 0;
    Streams streams{.key = 7, .step = ++step};
    std::vector<double> first;
    on_every_target([&] {
        std::vector<double> draws;
        for (Row row{}; draws.size() < sample_size(64'000); draws.insert(draws.end(), row.begin(), row.end())) {
            std::iota(streams.simulations.begin(), streams.simulations.end(), draws.size());
            draw(streams, row);
        }
        if (first.empty()) first = draws;
        EXPECT_TRUE(draws == first);
    });
    return first;
}

Row row_of(double value) {
    Row row;
    row.fill(value);
    return row;
}

/// With a few hundred cases, a sound sampler fails once in thousands of seeds.
constexpr double least_p_value = 1e-6;

void expect_binomial(const std::vector<double>& draws, double n, double p) {
    const boost::math::binomial_distribution<double, FastPolicy> law(n, p);
    EXPECT_TRUE(std::ranges::all_of(draws, [&](double k) { return k >= 0 && k <= n && k == std::floor(k); }));
    EXPECT_GT(fit_p_value(draws, n * p, std::sqrt(n * p * (1 - p)), [&](double k) { return k >= n ? 1 : cdf(law, k); }),
              least_p_value)
        << "n = " << n << ", p = " << p;
}

}  // namespace

// The methods switch at p = 1/2, and where n p / (1 - p) passes largest_inverted_mean.
TEST(Draws, BinomialsFitTheExactProbabilitiesOnEveryTarget) {
    for (const double n : {1.0, 2.0, 7.0, 47.0, 49.0, 100.0, 1e3, 1e5, 2e9}) {
        const double at_switch = largest_inverted_mean / (n + largest_inverted_mean);
        for (const double p : {1e-8, 1e-3, 0.1, 0.499, 0.501, 0.9, -std::expm1(-10.0), at_switch * 0.999,
                               at_switch * 1.001, 1 - at_switch * 0.999, 1 - at_switch * 1.001}) {
            expect_binomial(draws_from([&](const Streams& streams, Row& row) {
                                draw_binomial(streams, 0, row_of(n), row_of(p), row);
                            }),
                            n, p);
            expect_binomial(draws_from([&](const Streams& streams, Row& row) {
                                draw_leavers(streams, 0, row_of(n), row_of(-std::log1p(-p)), row);
                            }),
                            n, p);
        }
    }
}

TEST(Draws, PoissonsFitTheExactProbabilitiesOnEveryTarget) {
    for (const double mean : {1e-8, 1e-3, 0.5, 3.0, 47.9, 48.1, 300.0, 1e6, 2e9}) {
        const boost::math::poisson_distribution<double, FastPolicy> law(mean);
        const std::vector<double> draws =
            draws_from([&](const Streams& streams, Row& row) { draw_poisson(streams, 0, row_of(mean), row); });
        EXPECT_GT(fit_p_value(draws, mean, std::sqrt(mean), [&](double k) { return cdf(law, k); }), least_p_value)
            << mean;
    }
}

// Lanes that need rejection are packed together, and must come back to their own places.
TEST(Draws, ALaneDrawsTheSameAmongAnyOthers) {
    Streams streams{.key = 7};
    std::iota(streams.simulations.begin(), streams.simulations.end(), 100);
    on_every_target([&] {
        for (streams.step = 0; streams.step < 4; ++streams.step) {
            Row sizes;
            Row shares;
            for (std::size_t lane = 0; lane < lanes; ++lane) {
                sizes[lane] = std::pow(7, lane * (streams.step + 1) % 5) - 1;
                shares[lane] = static_cast<double>(lane * 5 % 11) / 10;
            }
            Row binomials;
            Row poissons;
            draw_binomial(streams, 1, sizes, shares, binomials);
            draw_poisson(streams, 1, sizes, poissons);
            for (std::size_t lane = 0; lane < lanes; ++lane) {
                Row alone;
                draw_binomial(streams, 1, row_of(sizes[lane]), row_of(shares[lane]), alone);
                EXPECT_EQ(binomials[lane], alone[lane]);
                draw_poisson(streams, 1, row_of(sizes[lane]), alone);
                EXPECT_EQ(poissons[lane], alone[lane]);
            }
        }
    });
}

TEST(Draws, TheTestOfFitCanFail) {
    const std::vector<double> draws =
        draws_from([](const Streams& streams, Row& row) { draw_poisson(streams, 0, row_of(50), row); });
    const boost::math::binomial law(100, 0.5);
    EXPECT_LT(fit_p_value(draws, 50, 5, [&](double k) { return cdf(law, k); }), least_p_value);
}

// With this many outcomes the step is made of hits, until a source expects three.
TEST(Draws, AStepOfHitsIsExactlyMultinomial) {
    constexpr std::string_view text = R"(
strata pen = p1 .. p3
states A, B, C, D, E
init A = {0}
flow b: A -> B at 0.1 * {1}
flow c: A -> C at 0.2 * {1}
flow d: A -> D at 0.3 * {1}
flow e: A -> E at 0.4 * {1}
flow f: B -> A at 99
)";
    for (const auto& [n, rate] : std::vector<std::pair<double, double>>{
             {1, 0.01}, {1, 2.9}, {2, 1.4}, {3, 0.99}, {3, 1.01}, {40, 0.05}, {2e9, 1e-9}, {2e9, 1e-8}, {5, 10}}) {
        const double leaves = -std::expm1(-rate);
        const auto columns =
            Experiment(fmt::format(text, n, rate), {"B[p1]", "c[p2]", "D", "e[p3]", "N[p2] - A[p2]"}, {1})
                .columns(Kind::binomial, sample_size(100'000));
        const std::array<std::pair<double, double>, 5> laws = {{{n, 0.1}, {n, 0.2}, {3 * n, 0.3}, {n, 0.4}, {n, 1}}};
        for (std::size_t i = 0; i < laws.size(); ++i)
            expect_binomial(columns[i], laws.at(i).first, laws.at(i).second * leaves);
    }
}

TEST(Draws, ACountIsHypergeometric) {
    std::vector<double> firsts;
    for (std::uint64_t i = 0; i < sample_size(40'000); ++i) {
        RandomStream random(1, Purpose::process, i);
        std::vector<double> drawn = {30, 0, 50, 20};
        RandomSubset().draw(drawn, 40, random);
        ASSERT_EQ(drawn[0] + drawn[2] + drawn[3], 40);
        firsts.push_back(drawn[0]);
    }
    EXPECT_TRUE(has_moments(firsts, 12, 40 * 0.3 * 0.7 * 60 / 99));
}

TEST(VectorMath, IsAsGoodAsTheStandardLibrarys) {
    const std::string text = R"(
states S
param x = 1
)";
    const Experiment experiment(text, {"exp(x)", "exp(-x)", "log(x)", "hazard(x / 1000, 1)"}, {0}, {"x"});
    std::vector<double> xs;
    for (int i = -3000; i < 280; ++i) xs.push_back(std::pow(10.0, i / 100.0));
    on_every_target([&] {
        const std::vector<double> values = experiment.run(Kind::binomial, xs.size(), xs).values;
        for (std::size_t i = 0; i < values.size(); ++i) {
            const double x = xs[i / 4];
            const double exact = std::array{std::exp(x), std::exp(-x), std::log(x), -std::log1p(-x / 1000)}.at(i % 4);
            ASSERT_NEAR(values[i], exact, 6e-16 * std::abs(exact)) << x;
        }
    });
}

}  // namespace isard::engine
