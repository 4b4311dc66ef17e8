#pragma once

#include <cstdint>
#include <limits>

#include "inference/simulator.hpp"

namespace isard::study {

/// Chooses how many simulations one start of a program should make, from the times of the starts so far.
/// A start takes a fixed time and a time for each simulation, and neither is known at first.
class BatchSizer {
public:
    /// The time limit of one start is in seconds.
    BatchSizer(std::uint64_t most_runs, double timeout) : most_runs_(most_runs), timeout_(timeout) {}

    void record(std::uint64_t runs, double seconds);
    [[nodiscard]] inference::PartSize next() const;

private:
    struct Start {
        double runs = 0;
        double seconds = 0;
    };

    [[nodiscard]] double most_seconds() const;

    std::uint64_t most_runs_;
    double timeout_;
    Start quickest_{0, std::numeric_limits<double>::infinity()};
    Start typical_;  ///< the last one that was not cut short by the end of the work
    bool has_two_sizes_ = false;
};

}  // namespace isard::study
