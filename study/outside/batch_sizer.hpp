#pragma once

#include <cstdint>
#include <limits>

#include "inference/simulator.hpp"

namespace isard::study {

/// Chooses how many simulations one start of a program should make, from the times of the starts so far.
/// A start takes a fixed time and a time for each simulation, and neither is known at first.
class BatchSizer {
public:
    /// No batch should have more simulations, or take longer, unless it has only one.
    BatchSizer(std::uint64_t most_runs, double most_seconds) : most_runs_(most_runs), most_seconds_(most_seconds) {}

    void record(std::uint64_t runs, double seconds);
    [[nodiscard]] inference::PartSize next() const;

private:
    struct Start {
        double runs = 0;
        double seconds = 0;
    };

    std::uint64_t most_runs_;
    double most_seconds_;
    Start quickest_{0, std::numeric_limits<double>::infinity()};
    Start typical_;  ///< the last one that was not cut short by the end of the work
    bool has_two_sizes_ = false;
};

}  // namespace isard::study
