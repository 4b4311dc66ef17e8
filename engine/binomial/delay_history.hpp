// Lags in whole steps: a ring buffer for each lagged formula, as long as its longest lag.
#pragma once

#include <functional>
#include <optional>
#include <span>
#include <vector>

#include "engine/binomial/recording.hpp"
#include "engine/binomial/step_plan.hpp"

namespace isard::engine::binomial {

/// The past values of the lagged formulas, for one set of lanes.
class DelayHistory {
public:
    /// Makes room for the spans that the runs now have.
    void resize_for(const Runs& runs);
    /// Puts a lag's value at this step in its row. Lags that it uses must have been loaded first.
    void load_lag(Runs& runs, std::size_t lag) const;
    void load_lags(Runs& runs) const;
    /// Whether any lag is shorter than half a step, and so is computed from the present state and earlier lags.
    [[nodiscard]] bool reads_present() const { return any_reads_present_; }
    void record(const Runs& runs, const StepPlan& plan, std::span<const std::size_t> formulas);
    /// Copies a lane's past. The runs must already hold that lane, and resize_for() must have made room for it.
    void copy_lane(const DelayHistory& source, std::size_t from, std::size_t to, std::size_t step);
    /// Moves runs among the lanes of the first `count` rows of each group's table.
    using Move = std::function<void(std::span<Row* const> tables, std::size_t count)>;
    /// Moves the pasts of groups that have recorded the steps before `step`.
    static void rearrange(std::span<DelayHistory* const> histories, std::span<const Recording> recordings,
                          std::size_t step, const Move& move);

private:
    /// The value at a step is in row step % size.
    std::vector<std::vector<Row>> rings_;
    std::vector<std::optional<std::size_t>> common_spans_;  ///< where all lanes agree
    std::vector<bool> reads_present_;                       ///< where any lane's span is 0
    bool any_reads_present_ = false;
};

}  // namespace isard::engine::binomial
