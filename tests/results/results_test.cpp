#include <unistd.h>

#include <algorithm>
#include <filesystem>

#include "results/report/figures/axis.hpp"
#include "results/report/figures/density.hpp"
#include "results/store/journal.hpp"
#include "results/store/output_file.hpp"
#include "results/tables/document.hpp"
#include "tests/testing.hpp"

namespace isard::results {
namespace {

const Document hostile{{{"t", "", {"label", "x"}, {{"<script>", 1.0 / 3}, {"=1+1", -2.0}, {"50%_a, \"b\"", Value()}}}}};

std::string scratch_path(const std::string& name) {
    return testing::TempDir() + "isard-" + std::to_string(getpid()) + name;
}

}  // namespace

TEST(Formats, UsersTextStaysText) {
    EXPECT_EQ(render(hostile, Format::csv), "label,x\n<script>,0.3333333333333333\n'=1+1,-2\n\"50%_a, \"\"b\"\"\",\n");
    EXPECT_THAT(render(hostile, Format::latex),
                AllOf(HasSubstr("\\textless{}script\\textgreater{}"), HasSubstr("50\\%\\_a"), HasSubstr("{lr}")));
    EXPECT_THAT(render(hostile, Format::markdown), AllOf(HasSubstr("&lt;script&gt;"), HasSubstr("50%\\_a")));
    EXPECT_THAT(render(hostile, Format::json),
                AllOf(HasSubstr(R"("label": "50%_a, \"b\"")"), HasSubstr("\"x\": null")));
    EXPECT_EQ(render(hostile, Format::text),
              "label            x\n<script>    0.3333\n=1+1            -2\n50%_a, \"b\"\n");
}

TEST(Journal, ACutOrAFlippedBitLosesOnlyWhatFollowsIt) {
    const std::string path = scratch_path(".journal");
    const RunManifest manifest{"s.toml", {{"s.toml", std::string("a\0b", 3)}}, {"k=1"}, "ode"};
    const auto block_at = [](std::uint64_t i) {
        return inference::Block{i, 1, {0.5}, {static_cast<double>(i), 2}, {3}, {{i, "why"}}};
    };
    EXPECT_TRUE(rc::check([&] {
        std::filesystem::remove(path);
        std::vector<std::uintmax_t> ends;
        Journal written(path);
        written.begin(manifest, true);
        const auto header = static_cast<int>(std::filesystem::file_size(path));
        for (std::uint64_t i = 0; i < 6; ++i) {
            written.append(block_at(i));
            ends.push_back(std::filesystem::file_size(path));
        }
        const auto damage = static_cast<std::uintmax_t>(any_integer(header, static_cast<int>(ends.back()) - 1));
        if (any_integer(0, 1) == 0) {
            std::filesystem::resize_file(path, damage);
        } else {
            std::fstream file(path, std::ios::in | std::ios::out | std::ios::binary);
            const int byte = file.seekg(static_cast<std::streamoff>(damage)).get();
            file.seekp(static_cast<std::streamoff>(damage)).put(static_cast<char>(byte ^ 4));
        }
        const auto whole = static_cast<std::uint64_t>(std::ranges::upper_bound(ends, damage) - ends.begin());
        Journal resumed(path);
        RC_ASSERT(resumed.saved_simulations() == whole);
        RC_ASSERT(differences(*resumed.manifest(), manifest).empty());
        resumed.begin(manifest, false);
        resumed.append(block_at(whole));
        Journal again(path);
        for (std::uint64_t i = 0; i <= whole; ++i)
            RC_ASSERT(again.next_saved().value().statistics == block_at(i).statistics);
        RC_ASSERT(!again.next_saved());
    }));
    std::filesystem::remove(path);
}

TEST(OutputFile, HasOneWriterAndLeavesTheOldFileUntilItIsPublished) {
    const std::string path = scratch_path(".txt");
    write_whole_file(path, "old", false);
    EXPECT_THAT(refusal([&] { OutputFile(path, false); }), HasSubstr("--force"));
    {
        OutputFile abandoned(path, true);
        abandoned.write("newer");
        EXPECT_THAT(refusal([&] { OutputFile(path, true); }), HasSubstr("another process"));
    }
    EXPECT_EQ(std::filesystem::file_size(path), 3U);
    EXPECT_FALSE(std::filesystem::exists(path + ".draft"));
    std::filesystem::remove(path);
}

TEST(Density, OfAUniformSampleIsLevelRightUpToItsBounds) {
    std::vector<double> values(2000);
    for (std::size_t i = 0; i < values.size(); ++i) values[i] = (static_cast<double>(i) + 0.5) / 1000;
    for (const Point& point : density_curve(values, {}, 0, 2, 0, 2)) EXPECT_NEAR(point.y, 0.5, 0.002);
}

TEST(Axis, TicksAreFewDifferentAndInside) {
    EXPECT_TRUE(rc::check([] {
        const auto kind = static_cast<Axis::Kind>(any_integer(0, 3));
        const double low = kind == Axis::Kind::dates ? any_between(1, 1e4) : any_between(1e-12, 1e12);
        const double high = kind == Axis::Kind::dates ? low + any_between(5, 1e5) : low * (1 + any_between(1e-3, 1e6));
        const auto ticks =
            Scale({.kind = kind, .timeline = {TimeUnit::days, make_date(2000, 1, 1)}}, {low, high}).ticks(400, true);
        RC_ASSERT(ticks.size() >= 2U && ticks.size() <= 12U);
        for (std::size_t i = 1; i < ticks.size(); ++i)
            RC_ASSERT(ticks[i].position > ticks[i - 1].position && ticks[i].label != ticks[i - 1].label);
    }));
}

}  // namespace isard::results
