#pragma once

#include <cstdint>
#include <string_view>
#include <vector>

#include "support/error.hpp"

namespace isard::inference {

enum class Method { rejection, smc };
enum class Distance { chi_square, euclidean, learned, likelihood };

/// An unknown name is an InputError at `place`.
Method parse_method(std::string_view name, const Place& place = {});
Distance parse_distance(std::string_view name, const Place& place = {});
std::string_view method_name(Method method);
std::string_view distance_name(Distance distance);

/// Sorted and without repeats. An empty list, or a value outside (0, 100], is an InputError at `place`.
std::vector<double> checked_thresholds(std::vector<double> percents, const Place& place = {});

/// Ranking numbers them with 32 bits.
inline constexpr std::uint64_t max_simulations = 4'000'000'000;
/// None, or more than the limit, is an InputError at `place`.
void check_simulations(std::uint64_t simulations, const Place& place = {});

/// A study's [fit] table.
struct Settings {
    Method method = Method::rejection;
    std::uint64_t simulations = 100'000;
    Distance distance = Distance::chi_square;
    std::vector<double> thresholds{1, 2, 3, 5, 10, 20, 30, 40, 50};  ///< per cent of all simulations
    std::uint64_t seed = 1;

    [[nodiscard]] bool has_thresholds() const {
        return method == Method::rejection && distance != Distance::likelihood;
    }
};

}  // namespace isard::inference
