// Lags in continuous time. Each solver step leaves a quartic in Newton's form for later steps to read: the method of
// steps (Bellen and Zennaro 2003, "Numerical Methods for Delay Differential Equations").
#pragma once

#include <array>
#include <vector>

#include "engine/continuous/plan.hpp"

namespace isard::engine::continuous {

/// The past of each lagged formula in each lane, as pieces of polynomials.
class DelayHistory {
public:
    explicit DelayHistory(const Plan& plan);

    /// A formula's values at five evenly spaced times, the first and the last included.
    using Samples = std::array<double, 5>;
    struct Piece {
        double start;
        double quarters_per_time;
        Samples differences;  ///< Newton's forward differences, each over its factorial
        [[nodiscard]] double at(double time) const;
    };
    /// One run's past.
    struct Saved {
        std::vector<std::vector<Piece>> tracks;
        std::vector<std::size_t> last_read;
    };

    void clear(std::size_t lane);
    /// Takes a run's past out of its lane, or puts it back.
    void swap_lane(std::size_t lane, Saved& saved);
    /// The formula's value at `time`, by its latest piece.
    [[nodiscard]] double latest(std::size_t formula, std::size_t lane, double time) const;
    /// Adds a piece, which holds from `start` until the next. One of length 0 is constant.
    void add(const Runs& runs, std::size_t formula, std::size_t lane, double start, double length,
             const Samples& values);
    /// Puts each lag's value in its row, for the times in the time row.
    void load_lags(Runs& runs, LaneSet among);

private:
    [[nodiscard]] const std::vector<Piece>& track(std::size_t formula, std::size_t lane) const {
        return tracks_[formula * lanes + lane];
    }
    void drop_old_pieces(const Runs& runs, std::size_t formula, std::size_t lane, double now);

    const Plan& plan_;
    std::vector<std::vector<Piece>> tracks_;
    std::vector<std::size_t> last_read_;  ///< by lag and lane
};

}  // namespace isard::engine::continuous
