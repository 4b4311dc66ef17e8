#include <fmt/format.h>

#include "analysis/equilibrium.hpp"
#include "analysis/r0.hpp"
#include "tests/analysis/studies.hpp"
#include "tests/testing.hpp"

namespace isard::analysis {
namespace {

using testing::FieldsAre;

auto close_to(double value) { return testing::DoubleNear(value, 1e-9); }

NextGeneration matrices_of(const std::string& text) { return {model::Model::from_text(text).flatten({}), 0}; }

}  // namespace

TEST(R0, PartsAndElasticitiesAreTheClosedFormsOnes) {
    const study::Study study = study_from(R"(
        param beta = 3
        param gamma = 1.5
        param mu = 0.5
        param chronic_beta = beta / 6
        param unused = 7
        states S, A, C
        infected A, C
        init S = 100
        flow infection: S -> A at (beta * A + chronic_beta * C) / N
        flow progression: A -> C at gamma
        flow death: A, C -> out at mu
    )");
    const R0Decomposition found = decompose_r0(study, study.flatten({}, {}), 0);
    // The acute part is beta / (gamma + mu), and the chronic one gamma / (gamma + mu) * chronic_beta / mu.
    EXPECT_NEAR(found.r0, 2.25, 1e-12);
    EXPECT_THAT(found.parts, ElementsAre(FieldsAre("A", close_to(1.5)), FieldsAre("C", close_to(0.75))));
    EXPECT_THAT(found.new_infections.values, ElementsAre(close_to(3), close_to(0.5), 0, 0));
    EXPECT_THAT(found.transitions.values, ElementsAre(2, 0, -1.5, 0.5));
    // That of beta is 1 only if chronic_beta follows it.
    EXPECT_THAT(found.elasticities,
                ElementsAre(FieldsAre("beta", 3, close_to(1)), FieldsAre("gamma", 1.5, close_to(1.0 / 3 - 0.75)),
                            FieldsAre("mu", 0.5, close_to(-1.0 / 3 - 0.25)),
                            FieldsAre("chronic_beta", 0.5, close_to(1.0 / 3)), FieldsAre("unused", 7, 0)));
}

TEST(R0, OverTheFirstYearChangesAtASeasonsBounds) {
    const study::Study study = study_from(R"(
        start 2001-01-01
        season rut = 1 Feb .. 28 Feb
        states S, I
        infected I
        init S = 100
        flow infection: S -> I at (1 + 3 * rut) * I / N
        flow recovery: I -> S at 2
    )");
    EXPECT_THAT(r0_over_first_year(study.flatten({}, {})),
                ElementsAre(FieldsAre(0, close_to(0.5)), FieldsAre(31, close_to(2)), FieldsAre(59, close_to(0.5))));
}

TEST(R0, CountsInfectedBirthsAndSurvivesEmptyAndSeparateGroups) {
    const std::string pens = R"(
        strata pen = a, b, c
        states S, I
        infected I
        init S[a | b] = 10
        flow r: I -> out at 0.5
    )";
    const NextGeneration separate = matrices_of(pens + R"(
        flow i: S -> I at I[pen] / N[pen]
    )");
    EXPECT_NEAR(separate.at().r0, 2, 1e-12);
    EXPECT_THAT(separate.parts(separate.at()), ElementsAre(close_to(1), close_to(1), close_to(0)));
    const NextGeneration vertical = matrices_of(pens + R"(
        births at 0.4:
            I -> I share 0.5
    )");
    EXPECT_NEAR(vertical.at().r0, 0.4, 1e-12);
}

TEST(R0, DoesNotExistIfInfectionNeverEnds) {
    const NextGeneration matrices = matrices_of(R"(
        states S, I
        infected I
        init S = 1
        flow i: S -> I at I
    )");
    EXPECT_THAT(matrices.at().problem, HasSubstr("out of I"));
}

TEST(NextGeneration, AGuardOnTheInfectedHidesNoDerivative) {
    constexpr const char* text = R"(
        states S, I
        infected I
        init S = 1000
        flow a: S -> I at {}
        flow b: I -> S at 0.1
    )";
    for (const char* force : {"if(I > 0, 0.2 * I / N, 0)", "0.2 * max(I, 0) / N", "0.2 * I / N * (I > 0)",
                              "if(I == 0, 0, 0.2 * I / N)", "if(I, 0.2 * I / N, 0)"}) {
        const model::FlatModel flat = model::Model::from_text(fmt::format(text, force)).flatten({});
        EXPECT_NEAR(NextGeneration(flat, 0).at().r0, 2, 1e-12) << force;
        EXPECT_NEAR(find_equilibrium(flat, true).eigenvalues.front().real(), 0.1, 1e-12) << force;
    }
}

}  // namespace isard::analysis
