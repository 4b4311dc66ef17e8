#include "engine/continuous/continuous_engine.hpp"

#include <algorithm>
#include <memory>
#include <optional>
#include <utility>

#include "engine/exact/jumps.hpp"
#include "engine/ode/solver.hpp"
#include "engine/runner.hpp"
#include "support/random.hpp"

namespace isard::engine {
namespace {

class ContinuousRunner final : public Runner {
public:
    ContinuousRunner(const continuous::Plan& plan, const Batch& batch, Results& results)
        : batch_(batch),
          continuous_runs_(plan, batch, results),
          runs_(continuous_runs_.runs),
          jumps_(continuous_runs_) {
        if (plan.needs_solver) solver_.emplace(continuous_runs_, jumps_);
    }

    std::size_t advance_to(double time) override {
        set_pause(time);
        next_slot_ = 0;
        if (solver_) {
            run_with(*solver_);
        } else {
            run_with(jumps_);
        }
        has_started_ = true;
        return reached_;
    }

    void reorder(std::span<const std::size_t> ancestors) override {
        std::vector<std::size_t> last_copy(ancestors.size());
        for (std::size_t slot = 0; slot < ancestors.size(); ++slot) last_copy[ancestors[slot]] = slot;
        incoming_.resize(ancestors.size());
        for (std::size_t slot = 0; slot < ancestors.size(); ++slot) {
            const std::size_t ancestor = ancestors[slot];
            if (ancestor == slot) continue;
            // A history can be long, so it is moved where nothing else needs it.
            if (last_copy[ancestor] == slot && ancestors[ancestor] != ancestor) {
                std::swap(incoming_[slot], slots_[ancestor].run);
            } else {
                incoming_[slot] = slots_[ancestor].run;
            }
        }
        for (std::size_t slot = 0; slot < ancestors.size(); ++slot) {
            if (ancestors[slot] == slot) continue;
            std::swap(slots_[slot].run, incoming_[slot]);
            ++slots_[slot].substream;
            slots_[slot].needs_new_clock = true;
        }
    }

    void reseed() override {
        runs_.streams.key = stream_key(batch_.seed, Purpose::process);
        for (Slot& slot : slots_) {
            slot.event_draws = slot.substream = 0;
            slot.needs_new_clock = true;
        }
    }

private:
    struct PausedRun {
        bool is_alive = false;
        continuous::ContinuousRuns::Saved state;
        exact::Jumps::Saved jumps;
        ode::Solver::Saved solver;
    };
    struct Slot {
        PausedRun run;
        std::uint32_t event_draws = 0;
        /// A run brings its count of jumps, which may be one that the slot has drawn for. So each gets a new substream.
        std::uint32_t substream = 0;
        bool needs_new_clock = false;
    };

    void set_pause(double time) {
        const std::vector<OutputPoint>& points = continuous_runs_.plan.output_points;
        // Wider than what a run takes for the same time, so that all runs agree on the points that are reached.
        constexpr double margin = 1 + 4 * time_tolerance;
        if (reached_ > 0) time = std::max(time, points[reached_ - 1].time);
        for (; reached_ < points.size() && points[reached_].time <= time * margin; ++reached_)
            time = std::max(time, points[reached_].time);
        if (reached_ == points.size()) {
            continuous_runs_.pause_time.reset();
        } else {
            continuous_runs_.pause_time = time;
            slots_.resize(batch_.indices.size());
        }
    }

    template <class Method>
    void run_with(Method& method) {
        // Each refill prepares the programs for all lanes, so it waits until several are free.
        constexpr std::size_t fewest_free = lanes / 8;
        const std::size_t size = batch_.indices.size();
        for (LaneSet arrived = 0; runs_.alive != 0 || next_slot_ < size;) {
            arrived &= runs_.alive;
            const bool refills = next_slot_ < size && runs_.alive_count() + fewest_free <= lanes;
            if (refills && has_started_) resume_runs();
            const LaneSet fresh = refills && !has_started_ ? continuous_runs_.admit(next_slot_) : 0;
            arrived |= fresh;
            const LaneSet running = runs_.alive;
            if (arrived != 0) continuous_runs_.arrive(arrived);
            if (fresh != 0) method.start(fresh);
            arrived = runs_.alive == 0 ? 0 : method.advance(arrived & runs_.alive);
            for_each_lane(std::exchange(continuous_runs_.pausing, 0), [&](std::size_t lane) { pause_run(lane); });
            if (continuous_runs_.pause_time) keep_event_draws(running & ~runs_.alive);
        }
    }

    /// Of runs that failed too, since another run may take their slots.
    void keep_event_draws(LaneSet left) {
        for_each_lane(left,
                      [&](std::size_t lane) { slots_[runs_.positions[lane]].event_draws = runs_.event_draws[lane]; });
    }

    void pause_run(std::size_t lane) {
        Slot& slot = slots_[runs_.positions[lane]];
        slot.run.is_alive = true;
        continuous_runs_.save(lane, slot.run.state);
        jumps_.save(lane, slot.run.jumps);
        if (solver_) solver_->save(lane, slot.run.solver);
        runs_.stop(lane);
    }

    void resume_runs() {
        LaneSet resumed = 0;
        LaneSet copies = 0;
        for (; next_slot_ < slots_.size() && runs_.alive != all_lanes; ++next_slot_) {
            Slot& slot = slots_[next_slot_];
            if (!std::exchange(slot.run.is_alive, false)) continue;
            const auto lane = static_cast<std::size_t>(std::countr_one(runs_.alive));
            continuous_runs_.restore(lane, next_slot_, slot.run.state);
            runs_.event_draws[lane] = slot.event_draws;
            jumps_.restore(lane, slot.run.jumps, slot.substream);
            if (solver_) solver_->restore(lane, slot.run.solver);
            resumed |= lane_bit(lane);
            if (std::exchange(slot.needs_new_clock, false)) copies |= lane_bit(lane);
        }
        continuous_runs_.prepare_programs();
        if (copies != 0) jumps_.redraw_clocks(copies);
        if (solver_) solver_->resume(resumed);
    }

    const Batch& batch_;
    continuous::ContinuousRuns continuous_runs_;
    Runs& runs_;
    exact::Jumps jumps_;
    std::optional<ode::Solver> solver_;
    bool has_started_ = false;
    std::size_t next_slot_ = 0;  ///< the first that has yet to get a lane in this advance
    std::size_t reached_ = 0;
    std::vector<Slot> slots_;
    std::vector<PausedRun> incoming_;  ///< kept between reorders for its memory
};

using ContinuousEngine = PlannedEngine<continuous::Plan, ContinuousRunner>;

}  // namespace

std::unique_ptr<Engine> make_exact_engine(const model::FlatModel& model, std::vector<OutputPoint> output_points) {
    return std::make_unique<ContinuousEngine>(Kind::exact, model, std::move(output_points));
}

std::unique_ptr<Engine> make_ode_engine(const model::FlatModel& model, std::vector<OutputPoint> output_points) {
    return std::make_unique<ContinuousEngine>(Kind::ode, model, std::move(output_points));
}

}  // namespace isard::engine
