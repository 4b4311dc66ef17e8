#include "results/store/run_manifest.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "study/methods.hpp"
#include "support/numbers.hpp"
#include "support/text.hpp"

namespace isard::results {
namespace {

std::map<std::string, const std::string*> files_beside_study(const RunManifest& manifest) {
    const std::string folder = path_beside(manifest.study, "");
    std::map<std::string, const std::string*> files;
    for (const auto& [path, bytes] : manifest.files) {
        if (path != manifest.study) files[path.starts_with(folder) ? path.substr(folder.size()) : path] = &bytes;
    }
    return files;
}

std::string shell_word(const std::string& word) {
    const auto is_plain = [](unsigned char c) {
        return std::isalnum(c) != 0 || std::string_view("_-./=,").find(static_cast<char>(c)) != std::string_view::npos;
    };
    if (std::ranges::all_of(word, is_plain)) return word;
    std::string quoted = "'";
    for (const char c : word) quoted += c == '\'' ? "'\\''" : std::string(1, c);
    return quoted + '\'';
}

}  // namespace

Shard Shard::parse(const std::string& text) {
    constexpr double most = 1e6;
    const std::vector<std::string> parts = split_list(text, '/');
    const double number = plain_number(parts.front()).value_or(0);
    const double count = plain_number(parts.back()).value_or(0);
    if (parts.size() != 2 || number < 1 || number > count || count > most || number != std::floor(number) ||
        count != std::floor(count)) {
        throw InputError(fmt::format("'{}' is not a shard", text),
                         fmt::format("write K/N, such as 3/10, with K from 1 to N, and N at most {:.0f}", most));
    }
    return {static_cast<std::uint64_t>(number), static_cast<std::uint64_t>(count)};
}

std::string Shard::text() const { return fmt::format("{}/{}", number, count); }

study::Overrides RunManifest::flags() const {
    return {.sets = sets,
            .engine = engine,
            .step = step,
            .streams = has_known_streams() ? std::optional(static_cast<int>(streams)) : std::nullopt};
}

study::Study RunManifest::read_study() const {
    InputFiles stored = InputFiles::of_fit(files);
    return study::Study::read(study, stored, flags());
}

std::vector<std::string> differences(const RunManifest& before, const RunManifest& after) {
    std::vector<std::string> found;
    const auto compare = [&](std::string_view what, const auto& a, const auto& b) {
        const auto shown = [](const std::string& text) { return text.empty() ? "none" : text; };
        if (a != b)
            found.push_back(
                fmt::format("{} ({}, then {})", what, shown(fmt::format("{}", a)), shown(fmt::format("{}", b))));
    };
    const auto all_sets = [](std::vector<std::string> sets) {
        std::ranges::sort(sets);
        return fmt::format("{}", fmt::join(sets, " "));
    };
    if (before.study.empty() || after.study.empty())
        return {"the source of the simulations (one was made without a study)"};
    compare("the version of the random streams", before.streams, after.streams);
    if (before.files.at(before.study) != after.files.at(after.study)) found.push_back("the file " + after.study);
    const auto old_files = files_beside_study(before);
    for (const auto& [name, bytes] : files_beside_study(after)) {
        if (!old_files.contains(name) || *old_files.at(name) != *bytes) found.push_back("the file " + name);
    }
    compare("--set", all_sets(before.sets), all_sets(after.sets));
    compare("the engine", before.engine, after.engine);
    compare("--step", before.step, after.step);
    compare("the method", before.settings.method, after.settings.method);
    compare("the distance", before.settings.distance, after.settings.distance);
    compare("the seed", before.settings.seed, after.settings.seed);
    const auto particles = [](const inference::Settings& settings) {
        return settings.particles == 0 ? std::string() : std::to_string(settings.particles);
    };
    compare("--particles", particles(before.settings), particles(after.settings));
    return found;
}

std::string command_for(const RunManifest& manifest) {
    const inference::Settings& settings = manifest.settings;
    const inference::Capabilities offers = study::sampler_for(settings).description().offers;
    std::string command =
        fmt::format("isard fit {} {} --method {}", shell_word(manifest.study),
                    manifest.has_model() ? "--engine " + manifest.engine : "--simulator COMMAND", settings.method);
    command += offers.exact ? fmt::format(" --effective-size {}", settings.effective_size)
                            : " --distance " + settings.distance;
    if (settings.particles > 0) command += fmt::format(" --particles {}", settings.particles);
    if (!offers.exact || settings.simulations < inference::max_simulations)
        command += fmt::format(" --simulations {}", settings.simulations);
    command += fmt::format(" --seed {}", settings.seed);
    if (offers.thresholds) command += fmt::format(" --thresholds {}", fmt::join(settings.thresholds, ","));
    for (const std::string& set : manifest.sets) command += " --set " + shell_word(set);
    return manifest.step.empty() ? command : command + " --step " + shell_word(manifest.step);
}

}  // namespace isard::results
