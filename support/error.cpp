#include "support/error.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cctype>
#include <numeric>

#include "support/text.hpp"

namespace isard {
namespace {

bool is_utf8_continuation(char byte) { return (static_cast<unsigned char>(byte) & 0xC0U) == 0x80U; }

std::string_view line_at(std::string_view text, std::size_t line) {
    for (; line > 1; --line) {
        const std::size_t end = text.find('\n');
        if (end == std::string_view::npos) return {};
        text.remove_prefix(end + 1);
    }
    return text.substr(0, text.find('\n'));
}

/// The line, cut to a terminal's width or two, with a caret under the column.
std::string excerpt(const Place& place) {
    constexpr std::size_t max_width = 200;
    if (!place.file || place.line == 0) return {};
    const std::string_view whole = line_at(place.file->text, place.line);
    if (whole.empty()) return {};
    std::size_t end = std::min(whole.size(), max_width);
    while (end > 0 && end < whole.size() && is_utf8_continuation(whole[end])) --end;
    std::string line(whole.substr(0, end));
    std::ranges::replace(line, '\t', ' ');
    std::string text = fmt::format("\n{:>5} | {}{}", place.line, printable(line), end < whole.size() ? "..." : "");
    if (place.column > 0 && place.column <= end + 1) {
        std::size_t before = place.column - 1;
        while (before > 0 && before < end && is_utf8_continuation(line[before])) ++before;
        text += fmt::format("\n      | {}^", std::string(display_width(printable(line.substr(0, before))), ' '));
    }
    return text;
}

std::string compose(const Place& place, const std::string& problem, const std::string& hint) {
    const std::string label = place.label();
    return printable((label.empty() ? "" : label + ": ") + problem) + excerpt(place) +
           (hint.empty() ? "" : "\n  help: " + printable(hint));
}

/// The optimal string alignment distance, ignoring case: Levenshtein's, where swapping two neighbours is one edit too.
std::size_t edit_distance(std::string_view a, std::string_view b) {
    const auto same = [](unsigned char x, unsigned char y) { return std::tolower(x) == std::tolower(y); };
    std::vector<std::size_t> older(b.size() + 1);
    std::vector<std::size_t> previous(b.size() + 1);
    std::vector<std::size_t> current(b.size() + 1);
    std::iota(current.begin(), current.end(), 0);
    for (std::size_t i = 1; i <= a.size(); ++i) {
        older.swap(previous);
        previous.swap(current);
        current[0] = i;
        for (std::size_t j = 1; j <= b.size(); ++j) {
            const std::size_t change = same(a[i - 1], b[j - 1]) ? 0 : 1;
            current[j] = std::min({previous[j] + 1, current[j - 1] + 1, previous[j - 1] + change});
            if (i > 1 && j > 1 && same(a[i - 1], b[j - 2]) && same(a[i - 2], b[j - 1])) {
                current[j] = std::min(current[j], older[j - 2] + 1);
            }
        }
    }
    return current.back();
}

}  // namespace

Place Place::named(std::string name) {
    return {std::make_shared<const SourceFile>(SourceFile{std::move(name), {}, {}})};
}

Place Place::whole_file(std::string path) { return {std::make_shared<const SourceFile>(SourceFile{std::move(path)})}; }

std::string Place::label() const {
    if (!file) return {};
    return line == 0 ? file->name : fmt::format("{}:{}", file->name, line);
}

Error::Error(const Place& place, const std::string& problem, const std::string& hint, const std::string& quoted)
    : std::runtime_error(compose(place, problem, hint) + (quoted.empty() ? "" : '\n' + printable_lines(quoted))),
      place_(place),
      hint_(std::make_shared<const std::string>(hint)) {}

InputError::InputError(const Place& place, const std::string& problem, const std::string& hint,
                       const std::string& quoted)
    : Error(place, problem, hint, quoted) {}

InputError::InputError(const std::string& problem, const std::string& hint) : InputError(Place{}, problem, hint) {}

MachineError::MachineError(const std::string& problem, const std::string& hint) : Error({}, problem, hint) {}

std::string suggest(std::string_view word, const std::vector<std::string>& known) {
    constexpr std::size_t max_compared_length = 100;
    constexpr std::size_t max_listed = 20;
    if (known.empty()) return "none is declared";
    const std::string* nearest = nullptr;
    std::size_t least = std::max<std::size_t>(1, word.size() / 3) + 1;
    for (const std::string& candidate : known) {
        if (word.size() > max_compared_length || candidate.size() > max_compared_length) continue;
        const std::size_t distance = edit_distance(word, candidate);
        if (distance < least && distance < word.size()) {
            least = distance;
            nearest = &candidate;
        }
    }
    if (nearest != nullptr) return fmt::format("did you mean '{}'?", *nearest);
    const auto listed = static_cast<std::ptrdiff_t>(std::min(known.size(), max_listed));
    return fmt::format("use one of: {}{}", fmt::join(known.begin(), known.begin() + listed, ", "),
                       known.size() > max_listed ? ", ..." : "");
}

}  // namespace isard
