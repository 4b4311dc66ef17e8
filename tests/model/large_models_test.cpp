// Work that grew with the square of the herds would pass the bound in model/work.hpp here, and be refused.
#include <fmt/format.h>

#include <array>

#include "expr/evaluator.hpp"
#include "model/cells.hpp"
#include "model/model.hpp"
#include "tests/testing.hpp"

namespace isard::model {
namespace {

/// A pass over all herds for each herd is then too much, even at the cheapest kind of work.
constexpr std::size_t herds = 16'000;
static_assert(herds * herds * Work::per_cell > max_formula_parts * Work::per_part);

/// At a state in which every compartment holds 1, but the first holds 3.
std::vector<double> values_of(const FlatModel& flat, const std::vector<NodeId>& formulas) {
    return expr::Evaluator(flat.graph, formulas)([](expr::Input input) { return input.index == 0 ? 3 : 1; });
}

}  // namespace

TEST(LargeModels, TakeWorkInProportionToTheirHerds) {
    std::string text = fmt::format("strata herd = h1 .. h{}\n", herds) + R"(
group rest = not h1
states I
param beta[rest] = 2
let all = sum(j in herd, I[j])
flow f: I -> out at beta[rest] * I[herd] / N[herd] + I[not rest] + I / N + all + sum(j in herd, beta[h2] * N[j])
observe large = sum(j in herd, I[j] > 2)
)";
    FlattenRequest by_herd;
    for (std::size_t herd = 1; herd <= herds; ++herd) by_herd.outputs.push_back({"large", {fmt::format("h{}", herd)}});
    const FlatModel flat = Model::from_text(text).flatten(by_herd);
    ASSERT_EQ(flat.flows.size(), herds);
    EXPECT_THAT(values_of(flat, {flat.flows.back().rate, flat.outputs[0].value, flat.outputs[1].value}),
                ElementsAre(2 + 3 + 1 + 3 * (herds + 2), 1, 0));
}

TEST(LargeModels, ShareAFormulaOnlyBetweenCellsWhereItIsTheSame) {
    const Model model = Model::from_text(R"(
strata age = a1, a2
strata herd = h1 .. h3
states I
param k = 1
param k[a2] = 10
param w = 1
param w[h3] = 100
let by_age = sum(j in herd, k * I[j, age])
let mixed[a1] = 5
let mixed[a2] = w
flow f: I -> out at by_age + mixed + sum(a in age, sum(j in herd, I[a, j] * k[a]))
observe weighted = sum(j in herd, w[j] * I[j]) + sum(j in herd, I[j] == 0) + sum(j in herd, I[not j])
)");
    const FlatModel flat = model.flatten({.outputs = {{"weighted", {"h1"}}, {"weighted", {"h3"}}, {"weighted"}}});
    std::vector<NodeId> formulas;
    for (const Flow& flow : flat.flows) formulas.push_back(flow.rate);
    for (const Output& output : flat.outputs) formulas.push_back(output.value);
    EXPECT_THAT(values_of(flat, formulas), ElementsAre(45, 45, 45, 66, 66, 165, 4 + 2 + 8, 200 + 2 + 4, 206 + 0 + 16));
}

TEST(CellSearch, FindsWhatALookAtEveryCellFinds) {
    const Strata strata(
        {{"a", {"a1", "a2", "a3"}}, {"b", {"b1"}}, {"c", {"c1", "c2", "c3", "c4"}}, {"d", {"d1", "d2"}}});
    const std::array<CellSet, 3> groups = {{{5}, {0, 1, 8, 9, 16, 17}, {2, 3, 4, 11, 12, 13, 14, 20, 23}}};
    EXPECT_TRUE(rc::check([&] {
        Criteria criteria(any_integer(0, 5));
        for (Criterion& word : criteria) {
            word = {0, static_cast<std::uint8_t>(any_integer(0, 3)), any_integer(0, 3) == 0, any_integer(0, 3) == 0,
                    &word == &criteria.back() || any_integer(0, 1) == 0};
            const std::size_t count = word.is_group ? groups.size() : strata.all()[word.stratum].levels.size();
            word.index = any_integer(0, static_cast<int>(count) - 1);
        }
        const SearchArea area{
            only(strata, levels_of(strata, any_integer(0, 23)), any_integer(0, 1) * any_integer(0, 15)),
            any_integer(0, 2) == 0 ? &groups.at(any_integer(0, 2)) : nullptr};
        CellSet expected;
        for (std::uint32_t cell = 0; cell < strata.cell_count(); ++cell) {
            bool fits = only(strata, levels_of(strata, cell), area.levels.strata) == area.levels &&
                        (area.cells == nullptr || std::ranges::count(*area.cells, cell) > 0);
            bool holds = false;
            for (const Criterion& word : criteria) {
                holds |= word.negated != (word.is_group ? std::ranges::count(groups.at(word.index), cell) > 0
                                                        : strata.level_in(cell, word.stratum) == word.index);
                if (word.ends_term) fits &= std::exchange(holds, false);
            }
            if (fits) expected.push_back(cell);
        }
        Work work;
        RC_ASSERT(search_cells(strata, groups, criteria, area, work, {}) == expected);
        StrataSet dividing = 0;
        for (const std::size_t cell : expected) {
            for (std::size_t stratum = 0; stratum < strata.all().size(); ++stratum) {
                const std::size_t next = (strata.level_in(cell, stratum) + 1) % strata.all()[stratum].levels.size();
                if (std::ranges::count(expected, strata.with_level(cell, {stratum, next})) == 0)
                    dividing |= stratum_bit(stratum);
            }
        }
        RC_ASSERT(strata_dividing(strata, expected) == dividing);
    }));
}

}  // namespace isard::model
