#include "cli/progress_meter.hpp"

#include <fmt/format.h>

#include "support/words.hpp"

namespace isard::cli {

std::optional<ProgressReport> ProgressMeter::update(std::uint64_t done, std::uint64_t total,
                                                    std::chrono::milliseconds interval) {
    // The rate is that of the last ten seconds or so.
    constexpr std::chrono::milliseconds sample_interval(500);
    constexpr std::size_t max_samples = 20;
    const Clock::time_point now = Clock::now();
    if (!recent_.empty() && done < recent_.back().second) recent_.clear();
    if (recent_.empty() || now - recent_.back().first > sample_interval) recent_.emplace_back(now, done);
    if (recent_.size() > max_samples) recent_.erase(recent_.begin());
    // A count that falls belongs to the next stage.
    std::optional<ProgressReport> ended = done < done_ ? end_stage() : std::nullopt;
    done_ = done;
    if (ended) return ended;
    if (done == total) return end_stage();
    if (now - last_report_ < interval || done == recent_.front().second) return std::nullopt;
    last_report_ = now;
    has_open_stage_ = true;
    const double rate = static_cast<double>(done - recent_.front().second) /
                        std::chrono::duration<double>(now - recent_.front().first).count();
    const std::string rate_text =
        rate < 10 ? fmt::format("{:.2g}", rate) : with_commas(static_cast<std::uint64_t>(rate));
    const std::string time_left = duration_text(static_cast<double>(total - done) / rate) + " left";
    return ProgressReport{
        done, total,
        fmt::format("{} of {}, {} a second, {}", with_commas(done), with_commas(total), rate_text, time_left),
        time_left};
}

std::optional<ProgressReport> ProgressMeter::end_stage() {
    if (!std::exchange(has_open_stage_, false)) return std::nullopt;
    return ProgressReport{done_, done_, fmt::format("{0} of {0}", with_commas(done_))};
}

}  // namespace isard::cli
