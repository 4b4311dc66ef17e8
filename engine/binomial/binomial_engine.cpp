#include "engine/binomial/binomial_engine.hpp"

#include <algorithm>
#include <limits>
#include <memory>
#include <span>

#include "engine/binomial/lane_group.hpp"
#include "engine/run_errors.hpp"

namespace isard::engine {
namespace {

using binomial::LaneGroup;

class BinomialEngine final : public Engine {
public:
    BinomialEngine(const model::FlatModel& model, std::vector<OutputPoint> output_points)
        : plan_(model, std::move(output_points)) {}

    [[nodiscard]] Results run(const Batch& batch) const override {
        Results results = blank_results(batch, plan_);
        if (plan_.output_points.empty()) return results;
        // Groups wait for each other only so that those thinned by early stopping can merge.
        const std::size_t together = batch.should_stop ? groups_that_fit() : 1;
        std::vector<LaneGroup> groups;
        binomial::TransitionScratch scratch;
        for (std::size_t first = 0; first < batch.indices.size();) {
            std::size_t started = 0;
            for (; started < together && first < batch.indices.size(); ++started) {
                if (started == groups.size()) groups.emplace_back(plan_, results);
                groups[started].start(batch, first);
            }
            run_together(batch, {groups.data(), started}, scratch);
        }
        sort_by_run(results);
        return results;
    }

private:
    [[nodiscard]] std::size_t groups_that_fit() const {
        constexpr std::size_t most_bytes = std::size_t{32} << 20U;
        double history = 0;
        for (const model::Lag& lag : plan_.model.lags) {
            history += plan_.lag_in_steps(plan_.model.graph.constant_value(lag.span).value_or(max_steps));
        }
        const std::size_t bytes = (plan_.row_count + static_cast<std::size_t>(history)) * sizeof(Row);
        return std::clamp<std::size_t>(most_bytes / bytes, 1, efficient_batch / lanes);
    }

    void run_together(const Batch& batch, std::span<LaneGroup> groups, binomial::TransitionScratch& scratch) const {
        constexpr std::uint32_t most_checks = 32;
        const std::uint32_t least_gap = plan_.last_step / most_checks;
        std::uint32_t checked = 0;
        for (const binomial::Plan::OutputStep& output_step : plan_.output_steps) {
            if (!batch.should_stop || output_step.step < checked + least_gap ||
                output_step.step + least_gap >= plan_.last_step)
                continue;
            checked = output_step.step + 1;
            for (LaneGroup& group : groups) {
                group.advance_to(checked, scratch);
                Runs& runs = group.runs();
                for_each_lane(runs.alive,
                              [&](std::size_t lane) { runs.apply_stopping_rule(batch, lane, output_step.end_point); });
            }
            groups = merged(groups);
        }
        for (LaneGroup& group : groups) group.advance_to(plan_.last_step + 1, scratch);
    }

    /// Empties the thinnest groups into the others for as long as they fit, and returns those that remain.
    static std::span<LaneGroup> merged(std::span<LaneGroup> groups) {
        std::ranges::sort(groups, std::greater<>(), [](LaneGroup& group) { return group.runs().alive_count(); });
        std::size_t alive_count = 0;
        for (LaneGroup& group : groups) alive_count += group.runs().alive_count();
        const std::span<LaneGroup> kept = groups.first((alive_count + lanes - 1) / lanes);
        for (LaneGroup& thin : groups.subspan(kept.size())) {
            for (LaneGroup& group : kept) {
                if (thin.runs().alive_count() > 0 && group.runs().alive_count() < lanes) group.merge_from(thin);
            }
        }
        return kept;
    }

    binomial::Plan plan_;
};

}  // namespace

std::unique_ptr<Engine> make_binomial_engine(const model::FlatModel& model, std::vector<OutputPoint> output_points) {
    return std::make_unique<BinomialEngine>(model, std::move(output_points));
}

}  // namespace isard::engine
