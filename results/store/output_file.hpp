#pragma once

#include <optional>
#include <string>
#include <vector>

#include "support/interrupt.hpp"

namespace isard::results {

/// A file that appears whole or not at all. It is written as PATH.draft, which is locked against other writers, and
/// renamed when it is ready. Until then a file already at PATH is not touched, and it passes on who may read it.
/// If PATH is a link, all this is about the file that it leads to.
class OutputFile {
public:
    /// It is an InputError if the file exists and may not be replaced, or another process is writing it.
    /// If there is no file at the path, it is as private as `forerunner`, if that exists.
    OutputFile(const std::string& path, bool may_replace, const std::string& forerunner = {});
    OutputFile(const OutputFile&) = delete;
    OutputFile& operator=(const OutputFile&) = delete;
    ~OutputFile();

    [[nodiscard]] const std::string& draft_path() const { return draft_path_; }
    void write(std::string_view bytes);
    void publish();

private:
    /// False if it should be tried again.
    bool claim_draft(const std::string& shown_path, const std::string& model);

    std::string path_;
    std::string draft_path_;
    std::optional<TemporaryFileMark> mark_;
    int descriptor_ = -1;
    bool is_published_ = false;
};

/// The path itself, or where it leads if it is a link, even if no file is there yet.
std::string link_target(const std::string& path);

/// The InputErrors that OutputFile would give about the path itself, and one if it is among the inputs.
void check_output(const std::string& path, bool may_replace, const std::vector<std::string>& inputs = {});
void write_whole_file(const std::string& path, std::string_view bytes, bool may_replace);

/// Writes all the bytes, or throws an error that names the file and the system's reason.
void write_bytes(int descriptor, std::string_view bytes, const std::string& path);
[[noreturn]] void throw_write_error(const std::string& path);

}  // namespace isard::results
