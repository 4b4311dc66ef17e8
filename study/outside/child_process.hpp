#pragma once

#include <functional>
#include <string>
#include <string_view>
#include <vector>

namespace isard::study {

/// How one start of a program ended, and what it wrote.
struct ChildResult {
    enum class Ending { exited, signalled, not_started, cancelled };
    Ending ending = Ending::exited;
    int code = 0;  ///< the exit code, the signal, or the errno of the start
    std::string output;
    std::string errors;  ///< if it is long, its start and its end
};

/// Runs a program without a shell, with that text as its input. `may_go_on` is asked several times a second, with the
/// size of the output so far. Many threads may call at once.
/// The program, and all that it started, has ended when this returns. It also ends if this process is killed.
ChildResult run_child(const std::vector<std::string>& words, std::string_view input,
                      const std::function<bool(std::size_t output_size)>& may_go_on);

}  // namespace isard::study
