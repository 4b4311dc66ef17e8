#pragma once

#include <cstddef>
#include <memory>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

namespace isard {

/// A user's file, decoded to UTF-8 with "\n" line ends.
struct SourceFile {
    std::string name;
    std::string text;
    std::string path = name;  ///< empty if the text is not from a file
};

/// Where something stands in a user's file. Lines and columns (in bytes) count from 1; 0 means unknown.
struct Place {
    std::shared_ptr<const SourceFile> file;
    std::size_t line = 0;
    std::size_t column = 0;

    /// A flag, or other text that is in no file.
    static Place named(std::string name);
    /// A file with no line to quote.
    static Place whole_file(std::string path);

    /// "file:line", as much of it as is known.
    [[nodiscard]] std::string label() const;
};

/// what() holds the place, the problem, the line itself and a hint, with any control characters written out.
class Error : public std::runtime_error {
public:
    /// `quoted` has more lines, such as another program's message. They keep their line ends.
    Error(const Place& place, const std::string& problem, const std::string& hint, const std::string& quoted = {});

    [[nodiscard]] const Place& place() const { return place_; }
    [[nodiscard]] const std::string& hint() const { return *hint_; }

private:
    Place place_;
    std::shared_ptr<const std::string> hint_;  // shared, since copying an exception must not throw
};

/// The user's input is at fault.
class InputError : public Error {
public:
    InputError(const Place& place, const std::string& problem, const std::string& hint = {},
               const std::string& quoted = {});
    explicit InputError(const std::string& problem, const std::string& hint = {});
};

/// The input is sound, but the work cannot go on here: for want of disk space, say.
class MachineError : public Error {
public:
    MachineError(const std::string& problem, const std::string& hint);
};

/// "did you mean 'x'?" if a known word is near `word`, otherwise a list of the known ones.
std::string suggest(std::string_view word, const std::vector<std::string>& known);

}  // namespace isard
