#include "results/store/observed_variables.hpp"

#include <fmt/format.h>

#include <cmath>
#include <map>
#include <set>
#include <string_view>

namespace isard::results {
namespace {

constexpr std::string_view dimension_ending = "_observation";

std::string quantity_of(const inference::Observation& observation) {
    const std::string& series = observation.series;
    if (std::isnan(observation.time)) return series.substr(0, series.find_last_not_of("0123456789_.[] ") + 1);
    return series.ends_with(']') ? series.substr(0, series.rfind(" [" + observation.unit)) : series;
}

/// Its words, joined by '_'. It leaves room for the endings within the 128 bytes that R's ncdf4 reads.
std::string plain_name(const std::string& text) {
    constexpr std::size_t most_bytes = 100;
    std::string name;
    for (const char letter : text) {
        const auto byte = static_cast<unsigned char>(letter);
        const bool continues_letter = (byte & 0xC0U) == 0x80U;
        if (name.size() >= most_bytes && !continues_letter) break;
        if (byte >= 0x80 || (byte >= '0' && byte <= '9') || ((byte | 0x20U) >= 'a' && (byte | 0x20U) <= 'z')) {
            name += letter;
        } else if (!name.empty() && !name.ends_with('_')) {
            name += '_';
        }
    }
    if (name.ends_with('_')) name.pop_back();
    return name.empty() ? "statistic" : name;
}

std::vector<std::string> distinct_labels(const std::vector<inference::Observation>& observations,
                                         const std::vector<std::size_t>& positions) {
    std::map<std::string, std::size_t> uses;
    std::vector<std::string> labels;
    for (const std::size_t position : positions) {
        const std::string& own = observations[position].label;
        std::string label = own;
        while (uses.contains(label)) label = fmt::format("{} ({})", own, ++uses[own]);
        uses[label] = 1;
        labels.push_back(std::move(label));
    }
    return labels;
}

}  // namespace

std::vector<ObservedVariable> observed_variables(const std::vector<inference::Observation>& observations,
                                                 const std::vector<std::string>& taken) {
    std::vector<ObservedVariable> variables;
    std::map<std::pair<std::string, bool>, std::size_t> positions;  // by quantity, and whether it is a prevalence
    for (std::size_t i = 0; i < observations.size(); ++i) {
        const auto [entry, is_new] =
            positions.try_emplace({quantity_of(observations[i]), observations[i].tested > 0}, variables.size());
        if (is_new) variables.emplace_back();
        variables[entry->second].observations.push_back(i);
    }
    std::set<std::string> used(taken.begin(), taken.end());
    for (ObservedVariable& variable : variables) {
        const inference::Observation& first = observations[variable.observations.front()];
        const bool is_lone_statistic = std::isnan(first.time) && variable.observations.size() == 1;
        const std::string plain = plain_name(is_lone_statistic ? first.series : quantity_of(first));
        for (std::size_t attempt = 1; attempt == 1 || used.contains(variable.name) || used.contains(variable.dimension);
             ++attempt) {
            variable.name = attempt == 1 ? plain : fmt::format("{}_{}", plain, attempt);
            variable.dimension = fmt::format("{}{}", variable.name, dimension_ending);
        }
        used.insert({variable.name, variable.dimension});
        variable.labels = distinct_labels(observations, variable.observations);
    }
    return variables;
}

}  // namespace isard::results
