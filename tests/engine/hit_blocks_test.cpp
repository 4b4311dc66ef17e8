#include "engine/binomial/hit_blocks.hpp"

#include <map>

#include "engine/engine.hpp"
#include "model/model.hpp"
#include "tests/testing.hpp"

namespace isard::engine::binomial {

TEST(HitBlocks, FindEachSourceAndKeepTheOrderOfItsHits) {
    // Each source has the length `lane + 1`, but every third is empty. The last block is not full.
    constexpr std::size_t sources = 700;
    std::vector<Row> totals(sources + 1);
    for (std::size_t source = 0; source < sources; ++source) {
        for (std::size_t lane = 0; lane < lanes; ++lane)
            totals[source + 1][lane] = totals[source][lane] + (source % 3 == 1 ? 0 : static_cast<double>(lane + 1));
    }
    std::vector<std::uint64_t> offsets;
    std::vector<double> positions;
    std::map<std::uint64_t, std::vector<double>> expected;
    for (const double share : {0.5, 0.0, 0.75}) {
        for (std::size_t i = 0; i < sources; ++i) {
            const std::size_t source = i * 101 % sources;
            const std::size_t lane = source * 7 % lanes;
            if (source % 3 == 1) continue;
            offsets.push_back(lane * sizeof(double));
            positions.push_back(totals[source][lane] + share * static_cast<double>(lane + 1));
            expected[source * sizeof(Row) + offsets.back()].push_back(positions.back());
        }
    }
    HitBlocks().find_sources(std::span(totals).first(sources), offsets, positions);
    std::map<std::uint64_t, std::vector<double>> found;
    for (std::size_t hit = 0; hit < offsets.size(); ++hit) found[offsets[hit]].push_back(positions[hit]);
    EXPECT_EQ(found, expected);
}

TEST(HitBlocks, ChangeNoRun) {
    // A run has about 600 hits in a step: too few to be sorted when it is alone, and enough beside three others.
    const model::Model herds = model::Model::from_text(
        "strata herd = h1 .. h1200\nstates S\ninit S = 2\nflow f: S -> [next herd] at 0.15\nflow g: S -> out at 0.1\n");
    const model::FlatModel flat = herds.flatten({.outputs = {{"sum(j in herd, S[j]^3)"}}});
    const auto engine = make_engine(Kind::binomial, flat, {{.time = 2, .output = 0}});
    const std::vector<std::uint64_t> indices = {0, 1, 2, 3};
    const std::vector<double> together = engine->run({7, indices, {}}).values;
    EXPECT_NE(together[0], together[1]);
    for (std::size_t run = 0; run < indices.size(); ++run)
        EXPECT_THAT(engine->run({7, std::span(indices).subspan(run, 1), {}}).values, ElementsAre(together[run]));
}

}  // namespace isard::engine::binomial
