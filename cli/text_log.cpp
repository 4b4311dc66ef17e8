#include <fmt/format.h>
#include <spdlog/logger.h>
#include <spdlog/sinks/stdout_sinks.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include <algorithm>
#include <cstdio>
#include <string_view>
#include <utility>

#include "cli/log_writer.hpp"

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

class TextLogWriter final : public LogWriter {
public:
    TextLogWriter() {
        messages_.set_pattern("%v");
        progress_.set_pattern("%Y-%m-%d %T %v");
    }
    ~TextLogWriter() override { clear(); }

    void note(const std::string& text) override { messages_.info("note: " + text); }
    void warning(const std::string& text) override { messages_.warn("warning: " + text); }
    void error(const std::string& text, const std::exception& /*failure*/) override {
        messages_.error("error: " + text);
    }
    /// People are told in notes.
    void file(workflows::FileKind /*kind*/, const std::string& /*path*/) override {}

    void progress(const ProgressReport& report) override {
        if (report.ends_stage()) return clear();
        if (!is_terminal_) return progress_.info(report.status);
        const double fraction_done = static_cast<double>(report.done) / static_cast<double>(report.total);
        std::fputs(("\r" + bar_line(fraction_done, report.status, report.time_left) + "\x1B[K").c_str(), stderr);
        has_bar_ = true;
    }

    /// A log file gets far fewer lines than a terminal gets updates.
    [[nodiscard]] std::chrono::milliseconds progress_interval() const override {
        return std::chrono::milliseconds(is_terminal_ ? 200 : 10'000);
    }

    void clear() override {
        if (std::exchange(has_bar_, false)) std::fputs("\r\x1B[K", stderr);
    }

private:
    spdlog::logger messages_{"messages", std::make_shared<spdlog::sinks::stderr_sink_mt>()};
    spdlog::logger progress_{"progress", std::make_shared<spdlog::sinks::stderr_sink_mt>()};
    bool is_terminal_ = isatty(STDERR_FILENO) != 0;
    bool has_bar_ = false;
};

}  // namespace

std::unique_ptr<LogWriter> text_log_writer() { return std::make_unique<TextLogWriter>(); }

}  // namespace isard::cli
