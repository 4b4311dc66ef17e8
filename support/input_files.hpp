#pragma once

#include <map>
#include <memory>
#include <string>

#include "support/error.hpp"

namespace isard {

inline constexpr std::size_t max_table_bytes = std::size_t{32} << 20U;
/// For a model or a study.
inline constexpr std::size_t max_source_bytes = std::size_t{2} << 20U;

/// Every user's file is read through this, so that a results file can keep them all and repeat the run alone.
class InputFiles {
public:
    using Contents = std::map<std::string, std::string>;   ///< bytes by path
    using Encodings = std::map<std::string, std::string>;  ///< by path, where the user named one

    /// Reads from the disk.
    InputFiles() = default;
    /// Reads only from `stored`, never from the disk.
    explicit InputFiles(Contents stored);
    /// The same, for the inputs that a results file keeps.
    static InputFiles of_fit(Contents stored);

    /// `asked_at` is where the file is named, for the error if it cannot be read.
    const std::string& bytes(const std::string& path, const Place& asked_at = {},
                             std::size_t max_bytes = max_table_bytes);
    std::shared_ptr<const SourceFile> text(const std::string& path, const Place& asked_at = {},
                                           std::size_t max_bytes = max_source_bytes);
    /// Whoever decodes a file's bytes() must say how, so that the results file shows the same text.
    void note_encoding(const std::string& path, const std::string& encoding);

    [[nodiscard]] bool is_of_fit() const { return is_of_fit_; }
    [[nodiscard]] const Contents& contents() const { return contents_; }
    [[nodiscard]] const Encodings& encodings() const { return encodings_; }

private:
    Contents contents_;
    Encodings encodings_;
    bool from_disk_ = true;
    bool is_of_fit_ = false;
};

/// The path of `name` as written inside the file at `path`. Windows's backslashes serve as slashes.
std::string path_beside(const std::string& path, std::string name);

}  // namespace isard
