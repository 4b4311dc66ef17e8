// What every sampler must do.
#include <algorithm>

#include "tests/abc/toy.hpp"

namespace isard::abc {

namespace {

/// Every method with every distance that it takes, so that a new one is tested as soon as it is listed.
/// An exact sampler needs a state-space model, and is tested on studies in tests/program/.
std::vector<Settings> all_settings(std::uint64_t simulations) {
    std::vector<Settings> all;
    for (const std::string& method : study::method_names()) {
        for (const std::string& distance : study::distance_names()) {
            const Settings settings{method, simulations, distance, {2}};
            const std::string refused = refusal([&] { study::sampler_for(settings); });
            if (refused.find("cannot use the distance") != std::string::npos) continue;
            if (!study::sampler_for(settings).description().offers.exact) all.push_back(settings);
        }
    }
    EXPECT_GE(all.size(), 8U);
    return all;
}

}  // namespace

// Under a standard normal prior, n observations of mean m give the posterior N(n m / (n + 1), 1 / (n + 1)).
TEST(Samplers, EveryMethodAndDistanceRecoversANormalMean) {
    const priors::JointPrior prior = prior_from({"normal(10, 1)"});
    const NormalToy toy({11});
    for (const Settings& settings : all_settings(sample_size(200'000))) {
        SCOPED_TRACE(settings.method + " " + settings.distance);
        // Keeping a few per cent blurs the observation by under 0.1, which adds under 0.001 to the variance.
        expect_posterior(Fitted(prior, toy, settings).posterior(), 0, 10.5, 0.5, 0.002);
    }
}

TEST(Samplers, GiveTheSameBitsOnAnyNumberOfThreads) {
    const priors::JointPrior prior = prior_from({"gamma(2, 1)", "normal(0, 1)"}, {{"b < a"}});
    const NormalToy toy({1, 2});
    for (const Settings& settings : {Settings{"smc", 4000, "learned"}, Settings{"smc", 4000, "likelihood"},
                                     Settings{"rejection", 12'000, "euclidean"}}) {
        const Particles one = Fitted(prior, toy, settings, 1).posterior().particles;
        const Particles five = Fitted(prior, toy, settings, 5).posterior().particles;
        EXPECT_TRUE(one.values == five.values && one.weights == five.weights && one.distances == five.distances);
    }
}

TEST(Samplers, OfferWhatTheyCanDo) {
    const priors::JointPrior prior = prior_from({"normal(0, 1)"});
    const NormalToy toy({1});
    constexpr std::uint64_t simulations = 1000;
    for (const Settings& settings : all_settings(simulations)) {
        SCOPED_TRACE(settings.method + " " + settings.distance);
        const Fitted fitted(prior, toy, settings);
        const Capabilities offers = fitted.fit.offers();
        const Block& all = fitted.table.all;
        const std::uint64_t last = all.count - 1;

        const Problem problem = study::make_problem(prior, toy, settings);
        const Block alone = problem.sampler->simulate(problem, {}, last, last + 1);
        EXPECT_EQ(offers.shards, std::ranges::equal(alone.parameters, all.parameters_of(last)));

        Settings more = settings;
        more.simulations = 4 * simulations;
        const Fitted longer(prior, toy, more);
        const bool begins_alike =
            longer.table.size() > all.count && longer.table.read(0, all.count).parameters == all.parameters;
        EXPECT_EQ(offers.extension, begins_alike);

        const SimulationResults again = toy.run({settings.seed, {&last, 1}, all.parameters_of(last), offers.distance});
        EXPECT_EQ(offers.replays, std::ranges::equal(again.statistics, all.statistics_of(last)));

        const Estimate estimate = fitted.posterior().estimate;
        EXPECT_EQ(offers.distance, estimate.tolerance.has_value());
        EXPECT_EQ(offers.thresholds, estimate.threshold.has_value());
        EXPECT_EQ(offers.generations, !fitted.fit.generations.empty());
    }
}

TEST(Samplers, AnUnknownNameGetsTheNearest) {
    EXPECT_THAT(refusal([] { study::checked_method("rejectoin"); }), HasSubstr("did you mean 'rejection'"));
    EXPECT_THAT(refusal([] { study::checked_distance("likelyhood"); }), HasSubstr("did you mean 'likelihood'"));
}

}  // namespace isard::abc
