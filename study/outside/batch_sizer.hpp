#pragma once

#include <cstdint>

#include "inference/simulator.hpp"

namespace isard::study {

/// Chooses how many simulations one start of a program should make, from the times of the starts so far.
/// A batch of one simulation stands for the cost of starting. Taking the simulation's own time out of that would be
/// more exact, but noise in the times then makes batches shrink for good.
class BatchSizer {
public:
    /// The time limit of one start is in seconds.
    BatchSizer(std::uint64_t most_runs, double timeout) : most_runs_(most_runs), timeout_(timeout) {}

    void record(std::uint64_t runs, double seconds);
    inference::PartSize next();

private:
    std::uint64_t most_runs_;
    double timeout_;
    double seconds_to_start_ = 0;  ///< 0 until it is measured
    /// Of the last batch that was not cut short by the end of the work.
    double typical_runs_ = 0;
    double typical_seconds_ = 0;
    std::uint64_t batches_ = 0;
};

}  // namespace isard::study
