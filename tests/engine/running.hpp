#pragma once

#include <hwy/targets.h>

#include <algorithm>
#include <array>
#include <bit>
#include <functional>
#include <numeric>
#include <set>
#include <span>

#include "engine/engine.hpp"
#include "model/model.hpp"
#include "tests/testing.hpp"

namespace isard::engine {

inline constexpr std::array all_kinds = {Kind::binomial, Kind::exact, Kind::ode};

inline std::vector<std::uint64_t> bits_of(std::span<const double> values) {
    std::vector<std::uint64_t> bits(values.size());
    std::ranges::transform(values, bits.begin(), [](double value) { return std::bit_cast<std::uint64_t>(value); });
    return bits;
}

/// A model with some formulas reported at some times.
struct Experiment {
    Experiment(const std::string& text, const std::vector<std::string>& formulas, const std::vector<double>& times,
               const std::vector<std::string>& free = {}, const std::string& movements = "") {
        model::FlattenRequest request;
        for (const std::string& formula : formulas) request.outputs.push_back({formula});
        for (const std::string& name : free) request.free.push_back({name});
        InputFiles files(
            InputFiles::Contents{{"m", text}, {"steps.csv", "0,0\n2,1\n5,0.5"}, {"movements.csv", movements}});
        flat = model::Model::read("m", files).flatten(request);
        for (const double time : times) {
            for (std::size_t output = 0; output < formulas.size(); ++output) output_points.push_back({time, output});
        }
    }

    [[nodiscard]] Results run(Kind kind, std::size_t runs, const std::vector<double>& parameters = {}) const {
        std::vector<std::uint64_t> indices(runs);
        std::iota(indices.begin(), indices.end(), 0);
        return make_engine(kind, flat, output_points)->run({1, indices, parameters});
    }

    /// One list for each output point. No run may fail.
    [[nodiscard]] std::vector<std::vector<double>> columns(Kind kind, std::size_t runs) const {
        const Results results = run(kind, runs);
        EXPECT_EQ(results.failures.empty() ? "" : results.failures[0].problem, "");
        std::vector<std::vector<double>> found(output_points.size());
        for (std::size_t i = 0; i < results.values.size(); ++i)
            found[i % output_points.size()].push_back(results.values[i]);
        return found;
    }

    model::FlatModel flat;
    std::vector<OutputPoint> output_points;
};

/// Does the work once with each set of vector instructions that this machine has.
inline void on_every_target(const std::function<void()>& work) {
    std::set<std::string> done;
    for (std::int64_t targets = hwy::SupportedTargets(); targets != 0; targets &= targets - 1) {
        hwy::SetSupportedTargetsForTest(targets);
        SCOPED_TRACE(vector_target());
        if (done.insert(vector_target()).second) work();
    }
    hwy::SetSupportedTargetsForTest(0);
}

/// Uses every part of the language that involves randomness, with sources both quiet and busy.
inline const std::string rich_model = R"(
start 2000-01-01
strata age = young, adult
strata sex = female, male
states S, I, R
pool En
season wet = 10 Jan .. 25 Jan
param beta = 0.4
param delay = 3
param arrival = 2.5
var alarm = 0
init S[young] = 15
init S[adult] = 150
let half[female] = 0.4
let half[male] = 0.6
flow infection: S -> I at beta * (1 + wet) * I / N + 0.0002 * En
flow recovery: I -> R at 0.2
flow death: * -> out at 0.01
flow cull: I[adult] -> out total 0.3 * alarm
flow ageing: *[young] -> [adult] at 0.05
flow waning: R -> S at 0.1 * lag(I, delay) / N
flow arriving: new -> S[young] total 0.2
flow shedding: new -> En total I
flow decay: En -> out at 0.5
births from [adult, female] into [young] at 0.06 split half:
    S, R -> S
    I -> I share 0.3
    I -> R share 0.4
on arrival:
    add 3 to I[adult]
every 7:
    move R -> S share 0.25
    move S, R -> out count 5
when I > 40:
    set alarm = 1
)";

}  // namespace isard::engine
