#include "study/observation_model.hpp"

#include "study/survey_simulator.hpp"
#include "tests/analysis/studies.hpp"
#include "tests/testing.hpp"

namespace isard::study {

TEST(ObservationModel, TheTailsOfACountAreSumsOfItsProbabilities) {
    EXPECT_TRUE(rc::check([] {
        const double expected = any_between(0.01, 29.9);
        const double size = any_between(0.1, 1e20);
        const int observed = any_integer(0, 30);
        for (const char* text : {"binomial", "poisson", "negative-binomial(size)"}) {
            const ObservationModel noise = ObservationModel::parse(text, {});
            double below = 0;
            for (int count = 0; count < observed; ++count)
                below += std::exp(noise.log_probability(count, expected, 30, size));
            const double tied = std::exp(noise.log_probability(observed, expected, 30, size));
            const inference::TailProbabilities tails = noise.tails(observed, expected, 30, size);
            RC_ASSERT(std::abs(tails.below - below) < 1e-5);
            RC_ASSERT(std::abs(tails.above - (1 - below - tied)) < 1e-5);
        }
    }));
}

TEST(ObservationModel, TheTailsOfAContinuousValueAreNormal) {
    EXPECT_NEAR(ObservationModel::parse("normal(2)", {}).tails(7, 5, 0, 2).above, 0.158655254, 1e-9);
    EXPECT_NEAR(ObservationModel::parse("log-normal(2)", {}).tails(5, 5 * std::exp(2), 0, 2).below, 0.158655254, 1e-9);
}

TEST(ObservationModel, ANegativeBinomialOfHugeSizeIsPoisson) {
    const double poisson = ObservationModel::parse("poisson", {}).log_probability(7, 4, 0, 1);
    for (const double size : {1e9, 1e16, 1e100})
        EXPECT_NEAR(ObservationModel::parse("negative-binomial(k)", {}).log_probability(7, 4, 0, size), poisson, 1e-7);
}

TEST(StateSpace, OnlyACountMayBeObservedWithoutNoise) {
    const auto refusal_of = [](const std::string& formula, const std::string& engine = "exact",
                               const std::string& value = "3") {
        const Study study =
            analysis::study_from(analysis::death_model + "pool W\nflow shed: new -> W total I\nobserve y = " + formula,
                                 "engine = '" + engine +
                                     "'\n[priors]\nrate = 'uniform(0, 1)'\nherd = 'integer(5, 9)'\n[[data]]\nfile = "
                                     "'data.csv'\nobserve = 'y'",
                                 "time,value\n1," + value);
        return refusal([&] { static_cast<void>(SurveySimulator(study).state_space_model()); });
    };
    for (const char* count : {"I", "herd - I", "death - lag(death, 1)", "floor(W)", "if(W > 0.5, 2 * I, 0)"})
        EXPECT_EQ(refusal_of(count), "(it was not refused)") << count;
    for (const char* continuous : {"W", "I / N", "rate * I", "0.5 * I", "shed", "lag(W, 1)"})
        EXPECT_THAT(refusal_of(continuous), AllOf(HasSubstr("study.toml:"), HasSubstr("a continuous value")))
            << continuous;
    EXPECT_THAT(refusal_of("I", "ode"), HasSubstr("an ODE's values are continuous"));
    EXPECT_THAT(refusal_of("I", "exact", "2.5"), AllOf(HasSubstr("data.csv:2"), HasSubstr("not a whole number")));
}

}  // namespace isard::study
