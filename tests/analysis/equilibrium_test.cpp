#include "analysis/equilibrium.hpp"
#include "model/model.hpp"
#include "tests/testing.hpp"

namespace isard::analysis {
namespace {

Equilibrium equilibrium_of(const std::string& text) {
    return find_equilibrium(model::Model::from_text(text).flatten({}), false);
}

}  // namespace

TEST(Equilibrium, OfAClosedEpidemicIsItsFinalSize) {
    const Equilibrium found = equilibrium_of(R"(
        states S, I, R
        init S = 1e6
        init I = 1e-3
        flow a: S -> I at 2 * I / N
        flow b: I -> R at 1
    )");
    EXPECT_NEAR(found.compartments[0], 203'187.87, 2);  // s = exp(-2 (1 - s))
    EXPECT_EQ(found.neutral_directions, 2U);
}

TEST(Equilibrium, RefusesAModelThatDoesNotSettle) {
    const std::string start = R"(
        states X, Y
        init X = 2
        init Y = 1
    )";
    const std::string growth = R"(
        flow a: new -> X total X
    )";
    const std::string predation = R"(
        flow b: X -> Y at Y
        flow c: Y -> out at 1
    )";
    const std::string forcing = R"(
        flow a: X -> out at 1 + sin(t)
    )";
    EXPECT_THAT(refusal([&] { equilibrium_of(start + growth); }), HasSubstr("has grown past"));
    EXPECT_THAT(refusal([&] { equilibrium_of(start + growth + predation); }), HasSubstr("may cycle"));
    EXPECT_THAT(refusal([&] { equilibrium_of(start + forcing); }), HasSubstr("no steady state"));
}

}  // namespace isard::analysis
