// The direct method of Gillespie 1977, "Exact stochastic simulation of coupled chemical reactions": the next jump comes
// when the total hazard has added up to an Exp(1) amount, and its kind is drawn in proportion to the rates.
#pragma once

#include <optional>
#include <vector>

#include "engine/continuous/continuous_runs.hpp"
#include "engine/exact/turn.hpp"

namespace isard::engine::exact {

/// Makes one jump in every lane at each turn. A run's clock holds the hazard that must still pass, and keeps it across
/// stops, so the output times do not change the run.
class Jumps {
public:
    struct Saved {
        double clock = 0;
        double hazard_to_pause = 0;
        double jumps_made = 0;
    };

    explicit Jumps(continuous::ContinuousRuns& continuous_runs);

    void start(LaneSet fresh);
    /// Takes the runs from jump to jump, where the rates are constant between them, until enough of them wait at a stop
    /// or at the pause. Returns those that need ContinuousRuns::arrive(), which `arrived` have just had.
    LaneSet advance(LaneSet arrived);
    /// Makes one jump in runs whose clocks a solver has run down. The rates must have been computed.
    void jump(LaneSet due);

    /// How many turns advance() has made.
    [[nodiscard]] std::size_t turns() const { return turns_; }

    void save(std::size_t lane, Saved& saved) const;
    [[nodiscard]] std::uint32_t substream(std::size_t lane) const {
        return static_cast<std::uint32_t>(substreams_[lane]);
    }
    void restore(std::size_t lane, const Saved& saved, std::uint32_t substream);
    /// A clock fixes the time of the next jump, so copies of a run must not share one. All that is known of it is that
    /// it outlasted the pause, and the exponential distribution has no memory: what is left then is Exp(1) again.
    void redraw_clocks(LaneSet restored);

private:
    /// Of one advance(). Sources that have become empty are left out only at its start.
    static constexpr std::size_t most_turns = 128;

    continuous::Changes prepare_turns();
    void record_lagged(LaneSet moving, std::optional<std::uint64_t> tallies);
    void fail_beyond_limit(LaneSet jumped);
    LaneSet compute_formulas(continuous::Changes changes);
    [[nodiscard]] LaneSet changed_conditions() const;

    continuous::ContinuousRuns& continuous_runs_;
    const continuous::Plan& plan_;
    Runs& runs_;
    std::vector<Row> running_totals_;  ///< row c + 1 is the rate of channels 0 to c, for jump()
    std::vector<Row> source_totals_;
    std::optional<SourceLists> lists_;
    std::vector<LaneSet> suspects_;  ///< the lanes in which each stage left a value out of range
    std::vector<LaneSet> conditions_held_;
    std::size_t turns_ = 0;
    std::size_t last_review_ = 0;
    Row jumps_made_{};
    Substreams substreams_{};
};

}  // namespace isard::engine::exact
