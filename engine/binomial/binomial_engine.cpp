#include "engine/binomial/binomial_engine.hpp"

#include <algorithm>
#include <memory>
#include <span>

#include "engine/binomial/lane_group.hpp"
#include "engine/run_errors.hpp"
#include "engine/runner.hpp"
#include "support/random.hpp"

namespace isard::engine {
namespace {

using binomial::LaneGroup;

class BinomialRunner final : public Runner {
public:
    BinomialRunner(const binomial::Plan& plan, const Batch& batch, Results& results)
        : plan_(plan), batch_(batch), results_(results) {}

    std::size_t advance_to(double time) override {
        const auto step = static_cast<std::uint32_t>(plan_.step_at(std::min(time, plan_.end_time())));
        if (step == plan_.last_step && next_run_ == 0) {
            run_without_pause();
        } else {
            start_groups(batch_.indices.size());
            for (LaneGroup& group : groups_) group.advance_to(step, scratch_);
        }
        const auto later = std::ranges::upper_bound(plan_.output_steps, step, {}, &binomial::Plan::OutputStep::step);
        return later == plan_.output_steps.end() ? plan_.output_points.size() : later->first_point;
    }

    void reorder(std::span<const std::size_t> ancestors) override { LaneGroup::reorder(groups_, ancestors); }

    void resize(std::size_t size) override {
        const std::size_t needed = (size + lanes - 1) / lanes;
        next_run_ = batch_.indices.size();
        while (groups_.size() < needed) groups_.emplace_back(plan_, results_).start(batch_, next_run_);
        while (groups_.size() > needed) groups_.pop_back();
        for (std::size_t slot = 0; slot < needed * lanes; ++slot) {
            Runs& runs = groups_[slot / lanes].runs();
            runs.positions[slot % lanes] = slot;
            if (slot >= size) runs.stop(slot % lanes);
        }
    }

    void reseed() override {
        for (LaneGroup& group : groups_) group.runs().streams.key = stream_key(batch_.seed, Purpose::process);
        for (std::size_t slot = 0; slot < batch_.indices.size(); ++slot)
            groups_[slot / lanes].runs().streams.simulations[slot % lanes] = batch_.indices[slot];
    }

private:
    /// Gives waiting runs to the first groups, at most `most` of them, and returns those.
    std::span<LaneGroup> start_groups(std::size_t most) {
        std::size_t started = 0;
        for (; started < most && next_run_ < batch_.indices.size(); ++started) {
            if (started == groups_.size()) groups_.emplace_back(plan_, results_);
            groups_[started].start(batch_, next_run_);
        }
        return {groups_.data(), started};
    }

    /// Runs that never pause need not all be held at once, so a few groups serve them in turn and stay in the cache.
    void run_without_pause() {
        // Groups wait for each other only so that they can merge after early stopping, or exchange runs.
        const std::size_t together = batch_.should_stop || steps_between_sorts() > 0 ? groups_that_fit() : 1;
        while (next_run_ < batch_.indices.size()) run_together(start_groups(together));
    }

    /// 0 if sorting cannot pay.
    [[nodiscard]] std::uint32_t steps_between_sorts() const {
        constexpr std::uint32_t most_sorts = 16;
        constexpr std::uint32_t fewest_steps = 256;
        const bool can_skip = std::ranges::any_of(plan_.steps, binomial::OccupiedStep::can_skip);
        return can_skip && plan_.last_step > 2 * fewest_steps ? std::max(fewest_steps, plan_.last_step / most_sorts)
                                                              : 0;
    }

    /// Goes on until `step` has begun, and sorts the runs on the way.
    void advance_together(std::span<LaneGroup> groups, std::uint32_t from, std::uint32_t step) {
        const std::uint32_t gap = groups.size() > 1 ? steps_between_sorts() : 0;
        for (std::uint64_t next = gap == 0 ? step : (from / gap + 1) * std::uint64_t{gap}; next < step; next += gap) {
            for (LaneGroup& group : groups) group.advance_to(static_cast<std::uint32_t>(next), scratch_);
            if (next + gap / 2 < plan_.last_step) LaneGroup::sort_by_occupancy(groups);
        }
        for (LaneGroup& group : groups) group.advance_to(step, scratch_);
    }

    [[nodiscard]] std::size_t groups_that_fit() const {
        constexpr std::size_t most_bytes = std::size_t{32} << 20U;
        double history = 0;
        for (const model::Lag& lag : plan_.model.lags) {
            history += plan_.lag_in_steps(plan_.model.graph.constant_value(lag.span).value_or(max_steps));
        }
        const std::size_t bytes = (plan_.row_count + static_cast<std::size_t>(history)) * sizeof(Row);
        return std::clamp<std::size_t>(most_bytes / bytes, 1, Engine::efficient_batch / lanes);
    }

    void run_together(std::span<LaneGroup> groups) {
        constexpr std::uint32_t most_checks = 32;
        const std::uint32_t least_gap = plan_.last_step / most_checks;
        std::uint32_t checked = 0;
        for (const binomial::Plan::OutputStep& output_step : plan_.output_steps) {
            if (!batch_.should_stop || output_step.step < checked + least_gap ||
                output_step.step + least_gap >= plan_.last_step)
                continue;
            advance_together(groups, checked, output_step.step);
            checked = output_step.step + 1;
            for (LaneGroup& group : groups) {
                group.finish_step(scratch_);
                Runs& runs = group.runs();
                for_each_lane(runs.alive,
                              [&](std::size_t lane) { runs.apply_stopping_rule(batch_, lane, output_step.end_point); });
            }
            groups = merged(groups);
        }
        advance_together(groups, checked, plan_.last_step);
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

    const binomial::Plan& plan_;
    const Batch& batch_;
    Results& results_;
    std::size_t next_run_ = 0;
    std::vector<LaneGroup> groups_;
    binomial::TransitionScratch scratch_;
};

}  // namespace

std::unique_ptr<Engine> make_binomial_engine(const model::FlatModel& model, std::vector<OutputPoint> output_points) {
    return std::make_unique<PlannedEngine<binomial::Plan, BinomialRunner>>(model, std::move(output_points));
}

}  // namespace isard::engine
