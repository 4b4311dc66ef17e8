#pragma once

#include <optional>

#include "inference/settings.hpp"
#include "study/study.hpp"
#include "support/input_files.hpp"
#include "support/random.hpp"

namespace isard::results {

/// Part `number`, from 1, of a run that is cut into `count`.
struct Shard {
    std::uint64_t number = 1;
    std::uint64_t count = 1;

    /// Reads "K/N".
    static Shard parse(const std::string& text);
    [[nodiscard]] std::uint64_t begin(std::uint64_t simulations) const { return simulations * (number - 1) / count; }
    [[nodiscard]] std::uint64_t end(std::uint64_t simulations) const { return simulations * number / count; }
    [[nodiscard]] std::string text() const;
};

/// All that decides what a fit finds.
struct RunManifest {
    /// From its own files, under its flags. It must have a study.
    [[nodiscard]] study::Study read_study() const;
    /// If not, the simulations were imported, or made by the library or by an outside simulator.
    [[nodiscard]] bool has_model() const { return !study.empty() && !engine.empty(); }
    /// Whether this program can repeat its runs.
    [[nodiscard]] bool has_known_streams() const { return streams >= 1 && streams <= stream_version; }
    [[nodiscard]] study::Overrides flags() const;

    std::string study;  ///< its path among the files; empty for simulations made elsewhere
    InputFiles::Contents files;
    std::vector<std::string> sets;  ///< the flags that go before the study file
    std::string engine;             ///< empty for a study without a model
    std::string step;
    inference::Settings settings;
    std::optional<Shard> shard;
    std::int64_t streams = stream_version;
    InputFiles::Encodings encodings;  ///< never stored, since reading the study finds them again
    /// What an outside simulator gave in its trial runs. They stand for the program, which is not stored.
    std::vector<double> trial_statistics;
    bool mixes_simulators = false;  ///< some of the simulations come from one that gave others
};

/// What differs that would change the simulations or their distances, each as a phrase such as "the seed (1, then 2)".
/// It leaves out their number, the effective size, the shard, the thresholds, and where the study's folder lies.
std::vector<std::string> differences(const RunManifest& before, const RunManifest& after);

/// The command that makes the fit again, quoted for a shell.
std::string command_for(const RunManifest& manifest);

}  // namespace isard::results
