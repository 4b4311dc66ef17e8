#pragma once

#include <chrono>
#include <cstdint>
#include <optional>
#include <string>
#include <utility>
#include <vector>

namespace isard::cli {

struct ProgressReport {
    std::uint64_t done = 0;
    std::uint64_t total = 0;
    std::string status;  ///< the counts, the rate and the time left
    std::string time_left;

    [[nodiscard]] bool ends_stage() const { return done == total; }
};

/// Turns a stream of counts into a few reports.
class ProgressMeter {
public:
    /// A report if that interval has passed since the last, or if this ends a stage that has had one.
    std::optional<ProgressReport> update(std::uint64_t done, std::uint64_t total, std::chrono::milliseconds interval);
    /// The last report of a stage that has had one. Its total is what was done, since a sampler may stop short of its
    /// estimate.
    std::optional<ProgressReport> end_stage();

private:
    using Clock = std::chrono::steady_clock;

    Clock::time_point last_report_ = Clock::now();
    std::uint64_t done_ = 0;
    bool has_open_stage_ = false;
    /// Recent times and counts. The rate comes from these, since a resumed fit starts with a burst.
    std::vector<std::pair<Clock::time_point, std::uint64_t>> recent_;
};

}  // namespace isard::cli
