#include "inference/settings.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <span>

namespace isard::inference {
namespace {

constexpr std::array<std::string_view, 2> method_names{"rejection", "smc"};
constexpr std::array<std::string_view, 4> distance_names{"chi-square", "euclidean", "learned", "likelihood"};

std::ptrdiff_t position_of(std::string_view name, std::span<const std::string_view> names, std::string_view kind,
                           const Place& place) {
    const auto found = std::ranges::find(names, name);
    if (found != names.end()) return found - names.begin();
    throw InputError(place, fmt::format("there is no {} called '{}'", kind, name),
                     suggest(name, std::vector<std::string>(names.begin(), names.end())));
}

}  // namespace

Method parse_method(std::string_view name, const Place& place) {
    return static_cast<Method>(position_of(name, method_names, "method", place));
}

Distance parse_distance(std::string_view name, const Place& place) {
    return static_cast<Distance>(position_of(name, distance_names, "distance", place));
}

std::string_view method_name(Method method) { return method_names.at(static_cast<std::size_t>(method)); }

std::string_view distance_name(Distance distance) { return distance_names.at(static_cast<std::size_t>(distance)); }

void check_simulations(std::uint64_t simulations, const Place& place) {
    if (simulations > 0 && simulations <= max_simulations) return;
    throw InputError(place, fmt::format("the number of simulations is {}", simulations),
                     fmt::format("give a number from 1 to {}", max_simulations));
}

std::vector<double> checked_thresholds(std::vector<double> percents, const Place& place) {
    const std::string hint = "a threshold is the per cent of simulations to keep: above 0, and at most 100";
    if (percents.empty()) throw InputError(place, "the list of thresholds is empty", hint);
    for (const double percent : percents) {
        if (!(percent > 0 && percent <= 100)) {
            throw InputError(place, fmt::format("the threshold {} is out of range", percent), hint);
        }
    }
    std::ranges::sort(percents);
    percents.erase(std::unique(percents.begin(), percents.end()), percents.end());
    return percents;
}

}  // namespace isard::inference
