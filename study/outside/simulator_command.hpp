#pragma once

#include <optional>
#include <string>
#include <vector>

namespace isard::study {

/// What --simulator says. It is never read from a study or a results file, since those may be someone else's.
struct SimulatorCommand {
    /// Splits the text as a shell would, with its quotes, ~ and variables, and runs nothing. An empty text gives no
    /// words.
    static SimulatorCommand parse(const std::string& text, std::optional<double> timeout);

    std::string text;
    std::vector<std::string> words;
    double timeout = 3600;  ///< for one start, in seconds
};

}  // namespace isard::study
