#pragma once

#include <optional>
#include <vector>

#include "engine/binomial/step_plan.hpp"

namespace isard::engine::binomial {

/// The past values of the lagged formulas, for one set of lanes.
class Histories {
public:
    /// Makes room for the spans that the runs now have.
    void fit(const Runs& runs);
    /// Puts a lag's value at this step in its row. Lags that it uses must have been recalled first.
    void recall(Runs& runs, std::size_t lag) const;
    void recall_all(Runs& runs) const;
    /// Whether any lag is shorter than half a step, and so is computed from the present state and earlier lags.
    [[nodiscard]] bool reads_present() const { return any_reads_present_; }
    void record(const Runs& runs, const StepPlan& plan);
    /// Takes over a lane's past. The runs must already hold that lane, and have been fitted.
    void copy_lane(const Histories& source, std::size_t from, std::size_t to, std::size_t step);

private:
    /// The value at a step is in row step % size.
    std::vector<std::vector<Row>> rings_;
    std::vector<std::optional<std::size_t>> common_spans_;  ///< where all lanes agree
    std::vector<bool> reads_present_;                       ///< where any lane's span is 0
    bool any_reads_present_ = false;
};

}  // namespace isard::engine::binomial
