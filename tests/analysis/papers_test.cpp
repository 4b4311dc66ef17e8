#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "analysis/equilibrium.hpp"
#include "analysis/next_generation.hpp"
#include "engine/engine.hpp"
#include "model/model.hpp"
#include "tests/testing.hpp"

namespace isard::analysis {
namespace {

/// An example with every parameter that is not defined by others moved by a random factor of up to three.
struct PerturbedModel {
    explicit PerturbedModel(const model::Model& example) : model(example) {
        for (const model::ParameterInfo& parameter : model.parameters()) {
            const double base = parameter.value == 0 ? 0.03 : parameter.value;
            if (!parameter.is_derived)
                set(parameter.name,
                    parameter.name.starts_with('p') ? any_between(0.05, 0.95) : base * any_between(1.0 / 3, 3));
        }
    }
    void set(const std::string& name, double value) { settings.push_back({{name}, fmt::format("{}", value)}); }
    double operator[](const std::string& name) const {
        if (known_at != settings.size()) known = model.parameters(settings);
        known_at = settings.size();
        return std::ranges::find(known, name, &model::ParameterInfo::name)->value;
    }
    [[nodiscard]] model::FlatModel flat(const std::vector<model::OutputRequest>& outputs = {}) const {
        return model.flatten({{}, settings, outputs});
    }

    model::Model model;
    std::vector<model::Setting> settings;
    mutable std::vector<model::ParameterInfo> known;
    mutable std::size_t known_at = 0;
};

model::Model example(const std::string& path) {
    InputFiles files;
    return model::Model::read(ISARD_SOURCE_DIR "/examples/" + path, files);
}

bool is_close(double a, double b, double tolerance = 1e-9) { return std::abs(a - b) <= tolerance * std::abs(b); }

double johne_r0(const PerturbedModel& p) {
    const double clinical_exit = p["sigma_c"] + p["mu"];
    const double by_environment =
        p["beta_en"] * p["Lambda"] * (p["gamma_s"] * clinical_exit + p["gamma_c"] * p["sigma_s"]);
    const double by_contact = p["mu"] * p["nu"] * (p["beta_s"] * clinical_exit + p["beta_c"] * p["sigma_s"]);
    return p["sigma_e"] * (by_environment + by_contact) /
           (p["mu"] * p["nu"] * (p["sigma_e"] + p["mu"]) * (p["sigma_s"] + p["mu"]) * clinical_exit);
}

}  // namespace

TEST(Johne, R0AndItsDerivativesAreTheClosedFormsOnes) {
    const model::Model johne = example("johne/johne.model");
    EXPECT_TRUE(rc::check([&] {
        PerturbedModel p(johne);
        RC_ASSERT(is_close(NextGeneration(p.flat(), 0).at().r0, johne_r0(p)));
        const std::string name = *rc::gen::element<std::string>("mu", "Lambda", "sigma_s", "nu", "beta_c");
        const double value = p[name];
        const double derivative = NextGeneration(johne.flatten({{{name}}, p.settings}), 0).derivative({&value, 1}, 0);
        const auto r0_at = [&](double factor) {
            p.set(name, value * factor);
            return johne_r0(p);
        };
        RC_ASSERT(std::abs((r0_at(1 + 1e-5) - r0_at(1 - 1e-5)) / 2e-5 - derivative * value) < 1e-7 * johne_r0(p));
    }));
}

TEST(Johne, StaysPositiveAndBounded) {
    const model::Model johne = example("johne/johne.model");
    EXPECT_TRUE(rc::check([&] {
        PerturbedModel p(johne);
        p.set("herd", any_between(10, 10'000));
        std::vector<engine::OutputPoint> output_points;
        for (int year = 0; year <= 100; ++year)
            output_points.insert(output_points.end(), {{1.0 * year, 0}, {1.0 * year, 1}});
        const std::array<std::uint64_t, 1> one_run{};
        const engine::Results run =
            make_engine(engine::Kind::ode, p.flat({{"N"}, {"min(min(S, E), min(min(Is, Ic), En))"}}), output_points)
                ->run({.indices = one_run});
        for (std::size_t i = 0; i < output_points.size(); i += 2) {
            RC_ASSERT(run.values[i] <= std::max(p["herd"] + 1, p["Lambda"] / p["mu"]) * (1 + 1e-6));
            RC_ASSERT(run.values[i + 1] > -1e-9);
        }
    }));
}

TEST(Johne, DiesOutExactlyWhenR0IsBelowOne) {
    const model::Model johne = example("johne/johne.model");
    EXPECT_TRUE(rc::check([&] {
        PerturbedModel p(johne);
        const double r0 = any_integer(0, 1) == 0 ? any_between(0.2, 0.97) : any_between(1.03, 8);
        const double factor = r0 / johne_r0(p);
        for (const char* name : {"beta_s", "beta_c", "beta_en"}) p.set(name, p[name] * factor);
        const Equilibrium settled = find_equilibrium(p.flat({{"Ic"}, {"Is"}, {"N"}}), false);
        RC_ASSERT((settled.outputs[0] > 1e-6) == (r0 > 1));
        RC_ASSERT(settled.stability == Equilibrium::Stability::stable);
        RC_ASSERT(is_close(settled.outputs[2], (p["Lambda"] - p["sigma_c"] * settled.outputs[0]) / p["mu"]));
        if (r0 > 1)
            RC_ASSERT(is_close(settled.outputs[1], (p["sigma_c"] + p["mu"]) * settled.outputs[0] / p["sigma_s"]));
        RC_ASSERT((find_equilibrium(p.flat(), true).stability == Equilibrium::Stability::unstable) == (r0 > 1));
    }));
}

TEST(Johne, WithoutDeathsTheClinicalCasesHaveTheirClosedForm) {
    const model::Model johne = example("johne/johne.model");
    EXPECT_TRUE(rc::check([&] {
        PerturbedModel p(johne);
        p.set("sigma_c", 0);
        const double r0 = johne_r0(p);
        RC_PRE(r0 > 1.05);
        // The paper has sigma_e below the line, which is a misprint.
        const double expected = p["Lambda"] * p["sigma_s"] * p["sigma_e"] * (r0 - 1) /
                                (p["mu"] * (p["sigma_e"] + p["mu"]) * (p["sigma_s"] + p["mu"]) * r0);
        RC_ASSERT(is_close(find_equilibrium(p.flat({{"Ic"}}), false).outputs[0], expected, 1e-7));
    }));
}

TEST(Parakeets, TheAcuteAndChronicPartsAreTheClosedFormsOnes) {
    const model::Model one_age = example("parakeets/one-age.model");
    EXPECT_TRUE(rc::check([&] {
        const PerturbedModel p(one_age);
        const double removal = p["d"] + p["h"] + p["extra"] / 365;
        const double acute_days = p["alpha"] * p["p1"] / ((removal + p["alpha"]) * (removal + p["mu_A"] + p["delta"]));
        const double turn_chronic =
            p["alpha"] * (1 - p["p1"]) / (removal + p["alpha"]) + acute_days * p["delta"] * (1 - p["p2"]);
        const NextGeneration matrices(p.flat(), 0);
        const std::vector<double> parts = matrices.parts(matrices.at());
        RC_ASSERT(is_close(parts[1], acute_days * p["beta_A"] * p["birds"]));
        RC_ASSERT(is_close(parts[2], turn_chronic * p["beta_C"] * p["birds"] / (removal + p["mu_C"] + p["gamma"])));
        RC_ASSERT(is_close(matrices.at().r0, parts[1] + parts[2]));
    }));
}

TEST(Parakeets, WithTwoAgesR0FollowsFromTheDaysSpentInEachState) {
    const model::Model two_ages = example("parakeets/two-ages.model");
    EXPECT_TRUE(rc::check([&] {
        const PerturbedModel p(two_ages);
        // Both ages feel one force, so R0 is the force that an average case exerts, times all the birds.
        std::array<double, 3> days{};
        double r0 = 0;
        for (const auto& [age, birds] : {std::pair{"[juvenile]", 40}, std::pair{"[adult]", 160}}) {
            const double exit = p[std::string("d") + age] + p["h"] + p["extra"] / 365 + (birds == 40 ? p["Omega"] : 0);
            days[0] = (birds + p["Omega"] * days[0]) / (exit + p["alpha"]);
            days[1] = (p["alpha"] * p["p1"] * days[0] + p["Omega"] * days[1]) /
                      (exit + p[std::string("mu_A") + age] + p["delta"]);
            days[2] =
                (p["alpha"] * (1 - p["p1"]) * days[0] + p["delta"] * (1 - p["p2"]) * days[1] + p["Omega"] * days[2]) /
                (exit + p["mu_C"] + p["gamma"]);
            r0 += p[std::string("beta_A") + age] * days[1] + p["beta_C"] * days[2];
        }
        RC_ASSERT(is_close(NextGeneration(p.flat(), 0).at().r0, r0));
    }));
}

TEST(R0, SaysWhatItLeavesOutOfTheChamoisModel) {
    const R0Caveats chamois = r0_caveats(example("chamois/pestivirus.model").flatten({}));
    EXPECT_TRUE(chamois.has_lags);
    EXPECT_TRUE(chamois.has_events);
    EXPECT_THAT(chamois.uncounted_sources, ElementsAre("Rg"));
    const R0Caveats johne = r0_caveats(example("johne/johne.model").flatten({}));
    EXPECT_FALSE(johne.has_lags || johne.has_events);
    EXPECT_THAT(johne.uncounted_sources, testing::IsEmpty());
}

}  // namespace isard::analysis
