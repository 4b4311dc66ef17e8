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
};

/// Where something stands in a user's file. Lines and columns (in bytes) count from 1; 0 means unknown.
struct Place {
    std::shared_ptr<const SourceFile> file;
    std::size_t line = 0;
    std::size_t column = 0;

    /// A whole file, or a flag, that has no line to quote.
    static Place named(std::string name);

    /// "file:line", as much of it as is known.
    [[nodiscard]] std::string label() const;
};

/// The user's input is at fault. what() holds the place, the problem, the line itself and a hint,
/// with any control characters written out.
class InputError : public std::runtime_error {
public:
    InputError(const Place& place, const std::string& problem, const std::string& hint = {});
    explicit InputError(const std::string& problem, const std::string& hint = {});
};

/// The input is sound, but the work cannot go on here: for want of disk space, say. what() has the same form.
class MachineError : public std::runtime_error {
public:
    MachineError(const std::string& problem, const std::string& hint);
};

/// "did you mean 'x'?" if a known word is near `word`, otherwise a list of the known ones.
std::string suggest(std::string_view word, const std::vector<std::string>& known);

}  // namespace isard
