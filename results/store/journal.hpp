#pragma once

#include <chrono>
#include <fstream>
#include <optional>

#include "inference/block.hpp"
#include "results/store/run_manifest.hpp"

namespace isard::results {

/// A running fit's simulations, in a file that is only ever appended to. HDF5 is not safe against a kill in mid-write,
/// but here each record has a checksum, so whatever ends the run leaves all but the last few readable.
class Journal {
public:
    /// Beside the file that `output` leads to, unless only an earlier version's journal exists, beside the link.
    static std::string path_for(const std::string& output);

    /// Reads the file if there is one. Nothing is written until begin().
    explicit Journal(std::string path);
    Journal(const Journal&) = delete;
    Journal& operator=(const Journal&) = delete;
    ~Journal();

    /// The latest one; empty if nothing was saved.
    [[nodiscard]] const std::optional<RunManifest>& manifest() const { return manifest_; }
    [[nodiscard]] std::uint64_t saved_simulations() const { return saved_simulations_; }
    /// The saved blocks, in order.
    std::optional<inference::Block> next_saved();

    /// Goes on after the last whole record, or with `afresh` from nothing. It is as private as the file `model`.
    void begin(const RunManifest& manifest, bool afresh, const std::string& model = {});
    void append(const inference::Block& block);
    void remove();

private:
    bool read_record(std::string& record, std::uint64_t end);
    void append_record(char kind, const std::string& payload);

    std::string path_;
    std::ifstream input_;
    std::optional<RunManifest> manifest_;
    std::uint64_t saved_simulations_ = 0;
    std::uint64_t whole_bytes_ = 0;
    int descriptor_ = -1;
    std::chrono::steady_clock::time_point last_sync_;
};

}  // namespace isard::results
