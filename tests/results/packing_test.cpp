#include "results/store/packing.hpp"

#include "tests/testing.hpp"

namespace isard::results {

// A killed fit's journal must still open after an upgrade. Its format gives a method and a distance as 32-bit numbers.
TEST(Packing, KeepsTheJournalsNumbersForMethodsAndDistances) {
    const auto bytes_of = [](auto number) {
        return std::string(reinterpret_cast<const char*>(&number), sizeof number);
    };
    const std::vector<std::string> methods{"rejection", "smc"};
    const std::vector<std::string> distances{"chi-square", "euclidean", "learned", "likelihood"};
    for (std::uint32_t m = 0; m < methods.size(); ++m) {
        for (std::uint32_t d = 0; d < distances.size(); ++d) {
            EXPECT_THAT(pack(RunManifest{.settings = {methods[m], 777, distances[d]}}),
                        HasSubstr(bytes_of(m) + bytes_of(std::uint64_t{777}) + bytes_of(d)));
        }
    }
}

TEST(Packing, CarriesAnyMethodAndDistanceByName) {
    for (const auto& [method, distance] : {std::pair("smc", "learned"), std::pair("new method", "new distance")}) {
        RunManifest back;
        unpack(pack(RunManifest{.settings = {method, 777, distance, {5}, 9}}), back);
        EXPECT_THAT(back.settings, testing::FieldsAre(method, 777U, distance, ElementsAre(5), 9U, 400U, 0U));
    }
}

TEST(Packing, ReadsRecordsThatEndBeforeTheLaterMembers) {
    const auto without = [](const std::string& bytes, std::size_t count) {
        return bytes.substr(0, bytes.size() - count) + 'K';
    };
    const RunManifest manifest{.settings = {.seed = 9, .effective_size = 900, .particles = 70}};
    RunManifest whole;
    unpack(pack(manifest) + 'K', whole);
    EXPECT_EQ(std::pair(whole.settings.effective_size, whole.settings.particles), std::pair(900UL, 70UL));
    constexpr std::size_t of_outside_simulator = 9;  // an empty list, and a truth value
    RunManifest of_format_3;
    unpack(without(pack(manifest), of_outside_simulator), of_format_3);
    EXPECT_EQ(of_format_3.settings.particles, 70UL);
    RunManifest older;
    unpack(without(pack(manifest), of_outside_simulator + 16), older);
    EXPECT_EQ(std::pair(older.settings.seed, older.settings.particles), std::pair(9UL, 0UL));

    inference::Block block;
    unpack(without(pack(inference::Block{3, 1, {0.5}, {2}, {7}}), 8), block);
    EXPECT_THAT(block.distances, ElementsAre(7));
    unpack(pack(inference::Block{3, 1, {0.5}, {2}, {7}, {}, {4, 5}}) + 'K', block);
    EXPECT_THAT(block.sampler_state, ElementsAre(4, 5));
}

}  // namespace isard::results
