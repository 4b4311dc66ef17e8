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
        EXPECT_THAT(back.settings, testing::FieldsAre(method, 777U, distance, ElementsAre(5), 9U));
    }
}

}  // namespace isard::results
