#include "study/outside/batch_sizer.hpp"

#include <algorithm>

namespace isard::study {

void BatchSizer::record(std::uint64_t runs, double seconds) {
    seconds_to_start_ = runs == 1 ? seconds : std::min(seconds_to_start_, seconds);
    const auto count = static_cast<double>(runs);
    const bool is_cut_short = 2 * count <= typical_runs_ && seconds < typical_seconds_ / 2;
    if (is_cut_short || (runs == 1 && seconds < 2 * typical_seconds_)) return;
    typical_runs_ = count;
    typical_seconds_ = seconds;
}

inference::PartSize BatchSizer::next() {
    // Starting then takes a twentieth of the time, and a kill still loses little.
    constexpr double work_over_start = 20;
    constexpr double least_seconds = 1;
    constexpr double most_seconds = 300;
    // A few quick runs say little of the slow ones.
    constexpr double most_growth = 32;
    // Starting may become slower, as when the machine fills up.
    constexpr std::uint64_t batches_between_timings = 16;
    if (seconds_to_start_ == 0 || ++batches_ % batches_between_timings == 0) return {1, 1};
    // A batch that is ten times slower than the last should still end in time. But if starting alone takes longer than
    // that allows, smaller batches would gain nothing.
    const double allowed =
        std::max(std::min(timeout_ / 10, most_seconds), std::min(timeout_ / 2, 2 * seconds_to_start_));
    const double rate = typical_runs_ / typical_seconds_;
    const double runs =
        std::min({rate * std::min(allowed, std::max(least_seconds, work_over_start * seconds_to_start_)),
                  most_growth * typical_runs_, static_cast<double>(most_runs_)});
    const auto whole = [](double number) { return static_cast<std::uint64_t>(std::max(1.0, number + 0.5)); };
    return {whole(runs), whole(std::min(runs, 2 * seconds_to_start_ * rate))};
}

}  // namespace isard::study
