#include "cli/log.hpp"

#include <fmt/format.h>
#include <spdlog/logger.h>
#include <spdlog/sinks/stdout_sinks.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include <algorithm>
#include <sstream>
#include <string_view>
#include <utility>

#include "support/text.hpp"
#include "support/words.hpp"

namespace isard::cli {
namespace {

std::size_t terminal_width() {
    winsize size{};
    return ioctl(STDERR_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col > 0 ? size.ws_col : 80;
}

/// On a narrow terminal the bar gives way first, then the counts, so that the time left stays in sight.
std::string bar_line(double fraction_done, const std::string& status, const std::string& time_left) {
    constexpr std::size_t min_bar_width = 5;
    constexpr std::size_t max_bar_width = 20;
    const std::size_t room = terminal_width() - 1;  // the last column would wrap
    const std::size_t taken = status.size() + std::string_view("[] ").size();
    if (taken + min_bar_width <= room) {
        const std::size_t bar = std::min(room - taken, max_bar_width);
        const std::string filled(static_cast<std::size_t>(fraction_done * static_cast<double>(bar)), '#');
        return fmt::format("[{:<{}}] {}", filled, bar, status);
    }
    if (status.size() <= room) return status;
    return fmt::format("{}%, {}", static_cast<int>(100 * fraction_done), time_left).substr(0, room);
}

}  // namespace

struct Log::Sink {
    spdlog::logger messages{"messages", std::make_shared<spdlog::sinks::stderr_sink_mt>()};
    spdlog::logger progress{"progress", std::make_shared<spdlog::sinks::stderr_sink_mt>()};
};

Log::Log() : sink_(std::make_unique<Sink>()), is_terminal_(isatty(STDERR_FILENO) != 0), last_shown_(Clock::now()) {
    sink_->messages.set_pattern("%v");
    sink_->progress.set_pattern("%Y-%m-%d %T %v");
}

Log::~Log() { clear(); }

void Log::set_quiet() {
    is_quiet_ = true;
    sink_->messages.set_level(spdlog::level::warn);
}

void Log::clear() {
    const std::scoped_lock guard(lock_);
    if (std::exchange(has_bar_, false)) std::fputs("\r\x1B[K", stderr);
}

void Log::progress(std::uint64_t done, std::uint64_t total) {
    using namespace std::chrono_literals;
    // The rate is that of the last ten seconds or so. A log file gets far fewer lines than a terminal gets updates.
    constexpr auto sample_interval = 500ms;
    constexpr std::size_t max_samples = 20;
    const std::chrono::milliseconds update_interval = is_terminal_ ? 200ms : 10s;
    const std::scoped_lock guard(lock_);
    const Clock::time_point now = Clock::now();
    if (!recent_.empty() && done < recent_.back().second) recent_.clear();
    if (recent_.empty() || now - recent_.back().first > sample_interval) recent_.emplace_back(now, done);
    if (recent_.size() > max_samples) recent_.erase(recent_.begin());
    if (done == total) return clear();
    if (is_quiet_ || now - last_shown_ < update_interval || done == recent_.front().second) return;
    last_shown_ = now;
    const double rate = static_cast<double>(done - recent_.front().second) /
                        std::chrono::duration<double>(now - recent_.front().first).count();
    const std::string time_left = duration_text(static_cast<double>(total - done) / rate) + " left";
    const std::string status =
        fmt::format("{} of {}, {} a second, {}", with_commas(done), with_commas(total),
                    rate < 10 ? fmt::format("{:.2g}", rate) : with_commas(static_cast<std::uint64_t>(rate)), time_left);
    if (!is_terminal_) return sink_->progress.info(status);
    const double fraction_done = static_cast<double>(done) / static_cast<double>(total);
    std::fputs(("\r" + bar_line(fraction_done, status, time_left) + "\x1B[K").c_str(), stderr);
    has_bar_ = true;
}

void Log::messages(const Messages& messages) {
    const std::scoped_lock guard(lock_);
    clear();
    for (const std::string& note : messages.notes) {
        if (logged_.insert(note).second) sink_->messages.info("note: " + printable(note));
    }
    for (const std::string& warning : messages.warnings) {
        if (logged_.insert(warning).second) sink_->messages.warn("warning: " + printable(warning));
    }
}

void Log::error(const std::string& message) {
    clear();
    // The system's errors quote a path as it is.
    std::string shown;
    std::istringstream lines(message);
    for (std::string line; std::getline(lines, line);) shown += (shown.empty() ? "" : "\n") + printable(line);
    sink_->messages.error("error: " + shown);
}

}  // namespace isard::cli
