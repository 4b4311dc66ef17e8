#pragma once

#include <array>
#include <bit>
#include <cstdint>
#include <span>

namespace isard {

/// Calls use(i, function(values[i])) for each value, and remembers recent results. Counts repeat, so a costly function
/// of a filter's particles has few different arguments.
template <class Function, class Use>
void for_each_memoised(std::span<const double> values, const Function& function, const Use& use) {
    constexpr unsigned bits = 9;
    constexpr std::size_t fewest_to_pay = 48;
    if (values.size() < fewest_to_pay) {
        for (std::size_t i = 0; i < values.size(); ++i) use(i, function(values[i]));
        return;
    }
    struct Remembered {
        std::uint64_t key;
        double result;
    };
    std::array<Remembered, std::size_t{1} << bits> table;
    table.fill({std::bit_cast<std::uint64_t>(values.front()), function(values.front())});
    for (std::size_t i = 0; i < values.size(); ++i) {
        const auto key = std::bit_cast<std::uint64_t>(values[i]);
        Remembered& known = table[(key ^ key >> 32U) * 0x9E3779B97F4A7C15U >> (64 - bits)];
        if (known.key != key) known = {key, function(values[i])};
        use(i, known.result);
    }
}

}  // namespace isard
