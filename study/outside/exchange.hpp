#pragma once

#include <cstdint>
#include <span>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

namespace isard::study {

/// From 1 to 2^31 - 2, as R and most other generators take it. No two of a fit's first 2^31 - 2 simulations share one.
std::uint32_t outside_seed(std::uint64_t seed, std::uint64_t index);

/// The rows for one start of an outside simulator.
struct BatchInput {
    /// CSV, with every digit.
    [[nodiscard]] std::string text() const;

    const std::vector<std::string>& names;  ///< of the parameters
    std::vector<std::uint32_t> seeds;
    std::vector<double> values;  ///< those of the first run, then of the second, ...
};

/// What an outside simulator wrote is not a row of the statistics for each row of its input.
struct OutputFault : std::runtime_error {
    OutputFault(const std::string& problem, std::string advice) : runtime_error(problem), hint(std::move(advice)) {}
    std::string hint;
};

/// The named statistics of the first run, then of the second, ... One that is missing or not finite is NaN.
/// Any other column must repeat the input's, or hold row names.
std::vector<double> read_statistics(std::string_view output, const BatchInput& input,
                                    const std::vector<std::string>& names);

}  // namespace isard::study
