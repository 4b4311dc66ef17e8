#pragma once

namespace isard::cli {

/// From now on Ctrl-C, SIGTERM and SIGHUP ask work that can be saved to stop. With no such work, or when they come
/// again, they end the process at once.
void handle_signals();

/// Removes temporary files, and ends as that signal would have. Only then does a shell stop its loop or script.
[[noreturn]] void end_by_signal(int signal);

}  // namespace isard::cli
