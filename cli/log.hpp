#pragma once

#include <chrono>
#include <memory>
#include <mutex>
#include <set>

#include "support/messages.hpp"

namespace isard::cli {

/// All that goes to stderr: a progress bar on a terminal, and otherwise plain lines.
class Log {
public:
    Log();
    ~Log();

    void set_quiet();
    void progress(std::uint64_t done, std::uint64_t total);
    /// Each sentence is logged only once.
    void messages(const Messages& messages);
    void error(const std::string& message);
    /// Takes the bar off the terminal.
    void clear();

private:
    using Clock = std::chrono::steady_clock;
    struct Sink;

    std::unique_ptr<Sink> sink_;
    std::recursive_mutex lock_;
    std::set<std::string> logged_;
    bool is_quiet_ = false;
    bool has_bar_ = false;
    bool is_terminal_;
    Clock::time_point last_shown_;
    /// Recent times and counts. The rate comes from these, since a resumed fit starts with a burst.
    std::vector<std::pair<Clock::time_point, std::uint64_t>> recent_;
};

}  // namespace isard::cli
