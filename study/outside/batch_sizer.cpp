#include "study/outside/batch_sizer.hpp"

#include <algorithm>

namespace isard::study {

void BatchSizer::record(std::uint64_t runs, double seconds) {
    const Start start{static_cast<double>(runs), seconds};
    has_two_sizes_ |= typical_.runs > 0 && start.runs != typical_.runs;
    if (start.seconds < quickest_.seconds) quickest_ = start;
    if (2 * start.runs > typical_.runs || start.seconds > typical_.seconds || typical_.seconds > most_seconds())
        typical_ = start;
}

/// A batch that is ten times slower than the last should still end in time. If starting alone takes longer than that
/// allows, smaller batches would gain nothing.
double BatchSizer::most_seconds() const {
    constexpr double most_lost_seconds = 300;
    return std::max(std::min(timeout_ / 10, most_lost_seconds), std::min(timeout_ / 2, 2 * quickest_.seconds));
}

inference::PartSize BatchSizer::next() const {
    // Starting then takes a twentieth of the time, and a kill still loses little.
    constexpr double work_over_start = 20;
    constexpr double least_seconds = 1;
    // A few quick runs say little of the slow ones.
    constexpr double most_growth = 32;
    if (typical_.runs == 0) return {1, 1};
    const double rate = typical_.runs / typical_.seconds;
    const double starting = std::max(0.0, quickest_.seconds - quickest_.runs / rate);
    double runs = rate * std::max(least_seconds, work_over_start * starting);
    // One size alone cannot tell a slow start from slow simulations.
    if (!has_two_sizes_) runs = std::max(runs, 2 * typical_.runs);
    runs = std::min({runs, most_growth * typical_.runs, rate * most_seconds(), static_cast<double>(most_runs_)});
    const auto whole = [](double number) { return static_cast<std::uint64_t>(std::max(1.0, number)); };
    return {whole(runs), whole(std::min(runs, 2 * starting * rate))};
}

}  // namespace isard::study
