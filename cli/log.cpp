#include "cli/log.hpp"

#include <fmt/core.h>
#include <spdlog/logger.h>
#include <spdlog/sinks/stdout_sinks.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include <algorithm>
#include <string_view>
#include <utility>

#include "results/tables/markup.hpp"
#include "support/words.hpp"

namespace isard::cli {
namespace {

std::string duration_text(double seconds) {
    const auto whole = static_cast<std::uint64_t>(std::min(seconds + 0.5, 1e9));
    if (whole < 90) return fmt::format("{} s", whole);
    return whole < 5400 ? fmt::format("{} min", (whole + 30) / 60)
                        : fmt::format("{} h {:02} min", whole / 3600, whole % 3600 / 60);
}

std::size_t terminal_width() {
    winsize size{};
    return ioctl(STDERR_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col > 0 ? size.ws_col : 80;
}

/// On a narrow terminal the bar gives way first, then the counts, so that the time left stays in sight.
std::string bar_line(double share, const std::string& figures, const std::string& time_left) {
    constexpr std::size_t shortest_bar = 5;
    constexpr std::size_t longest_bar = 20;
    const std::size_t room = terminal_width() - 1;  // the last column would wrap
    const std::size_t taken = figures.size() + std::string_view("[] ").size();
    if (taken + shortest_bar <= room) {
        const std::size_t bar = std::min(room - taken, longest_bar);
        const std::string filled(static_cast<std::size_t>(share * static_cast<double>(bar)), '#');
        return fmt::format("[{:<{}}] {}", filled, bar, figures);
    }
    if (figures.size() <= room) return figures;
    return fmt::format("{}%, {}", static_cast<int>(100 * share), time_left).substr(0, room);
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
    const std::scoped_lock guard(lock_);
    const Clock::time_point now = Clock::now();
    if (!recent_.empty() && done < recent_.back().second) recent_.clear();
    if (recent_.empty() || now - recent_.back().first > 500ms) recent_.emplace_back(now, done);
    if (recent_.size() > 20) recent_.erase(recent_.begin());
    if (done == total) return clear();
    if (is_quiet_ || now - last_shown_ < (is_terminal_ ? 200ms : 10s) || done == recent_.front().second) return;
    last_shown_ = now;
    const double rate = static_cast<double>(done - recent_.front().second) /
                        std::chrono::duration<double>(now - recent_.front().first).count();
    const std::string time_left = duration_text(static_cast<double>(total - done) / rate) + " left";
    const std::string figures =
        fmt::format("{} of {}, {} a second, {}", with_commas(done), with_commas(total),
                    rate < 10 ? fmt::format("{:.2g}", rate) : with_commas(static_cast<std::uint64_t>(rate)), time_left);
    if (!is_terminal_) return sink_->progress.info(figures);
    const double share = static_cast<double>(done) / static_cast<double>(total);
    std::fputs(("\r" + bar_line(share, figures, time_left) + "\x1B[K").c_str(), stderr);
    has_bar_ = true;
}

void Log::messages(const Messages& messages) {
    const std::scoped_lock guard(lock_);
    clear();
    for (const std::string& note : messages.notes) {
        if (said_.insert(note).second) sink_->messages.info("note: " + results::escape_terminal(note));
    }
    for (const std::string& warning : messages.warnings) {
        if (said_.insert(warning).second) sink_->messages.warn("warning: " + results::escape_terminal(warning));
    }
}

void Log::error(const std::string& message) {
    clear();
    sink_->messages.error("error: " + message);
}

}  // namespace isard::cli
