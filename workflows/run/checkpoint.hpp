#pragma once

#include <optional>

#include "results/store/journal.hpp"
#include "workflows/run/prepared_study.hpp"
#include "workflows/run/repeat_check.hpp"
#include "workflows/run/saved_blocks.hpp"

namespace isard::workflows {

/// What an earlier run into the same file left: its journal, its file, or both.
class Checkpoint {
public:
    struct Flags {
        bool resume = false;
        bool force = false;
        /// Unless a flag gave them, a resumed run keeps those that it began with.
        bool sets_simulations = false;
        bool sets_thresholds = false;
        bool sets_effective_size = false;
        bool sets_particles = false;
    };
    /// Writes nothing yet. Losing saved work, or resuming with other inputs, is an InputError.
    Checkpoint(const std::string& path, const Flags& flags, PreparedStudy& prepared);
    Checkpoint(const Checkpoint&) = delete;
    Checkpoint& operator=(const Checkpoint&) = delete;

    /// The run whose simulations will be kept, or null.
    [[nodiscard]] const results::RunManifest* saved_run() const;
    /// Opens the journal for writing, as private as the results file's draft.
    void begin(const results::RunManifest& manifest, const std::string& draft_path);
    /// The saved simulations, and then the live executor's, which it saves. The check must outlive it.
    inference::Executor before(inference::Executor live, RepeatCheck& check);
    /// Whether the file at the path is worth more than a partial one would be.
    [[nodiscard]] bool keeps_file() const { return keeps_file_; }
    void remove() { journal_.remove(); }

private:
    void open_file(const std::string& path);
    std::optional<inference::Block> next_saved(std::uint64_t first);

    results::Journal journal_;
    std::optional<results::FitFile> file_;
    SavedBlocks saved_{[this](std::uint64_t first) { return next_saved(first); }};
    bool resumes_;
    bool keeps_file_ = false;
};

}  // namespace isard::workflows
