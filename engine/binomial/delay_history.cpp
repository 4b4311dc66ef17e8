#include "engine/binomial/delay_history.hpp"

#include <algorithm>
#include <limits>

#include "engine/lanes/instructions.hpp"

namespace isard::engine::binomial {
namespace {

/// Keeps what the ring holds of the steps before `step`.
void grow_ring(std::vector<Row>& ring, std::size_t size, std::size_t step) {
    if (size <= ring.size()) return;
    std::vector<Row> longer(size);
    for (std::size_t past = step - std::min(step, ring.size()); past < step; ++past) {
        longer[past % size] = ring[past % ring.size()];
    }
    ring = std::move(longer);
}

}  // namespace

void DelayHistory::resize_for(const Runs& runs) {
    const CommonPlan& plan = *runs.plan;
    const std::size_t step = runs.streams.step;
    rings_.resize(plan.lagged.size());
    common_spans_.clear();
    reads_present_.clear();
    for (std::size_t lag = 0; lag < plan.history_of.size(); ++lag) {
        double shortest = runs.alive == 0 ? 0 : std::numeric_limits<double>::infinity();
        double longest = 0;
        for_each_lane(runs.alive, [&](std::size_t lane) {
            shortest = std::min(shortest, runs.rows[plan.layout.lag_spans + lag][lane]);
            longest = std::max(longest, runs.rows[plan.layout.lag_spans + lag][lane]);
        });
        common_spans_.push_back(shortest == longest ? std::optional(static_cast<std::size_t>(longest)) : std::nullopt);
        reads_present_.push_back(shortest == 0);
        grow_ring(rings_[plan.history_of[lag]], std::max<std::size_t>(1, static_cast<std::size_t>(longest)), step);
    }
    any_reads_present_ = std::find(reads_present_.begin(), reads_present_.end(), true) != reads_present_.end();
}

void DelayHistory::load_lag(Runs& runs, std::size_t lag) const {
    const CommonPlan& plan = *runs.plan;
    const std::size_t step = runs.streams.step;
    const std::vector<Row>& ring = rings_[plan.history_of[lag]];
    const auto past = [&](std::size_t span) -> const Row& { return ring[(step - std::min(step, span)) % ring.size()]; };
    Row& value = runs.rows[plan.layout.lags + lag];
    if (step == 0 || reads_present_[lag]) {
        const Program& present = plan.present_values[plan.history_of[lag]];
        runs.compute(present);
        value = runs.rows[present.result(0)];
    } else if (common_spans_[lag]) {
        copy_row(past(*common_spans_[lag]), value);
        return;
    }
    const Row& spans = runs.rows[plan.layout.lag_spans + lag];
    for_each_lane(step > 0 ? runs.alive : 0, [&](std::size_t lane) {
        if (spans[lane] > 0) value[lane] = past(static_cast<std::size_t>(spans[lane]))[lane];
    });
}

void DelayHistory::load_lags(Runs& runs) const {
    for (std::size_t lag = 0; lag < common_spans_.size(); ++lag) load_lag(runs, lag);
}

void DelayHistory::record(const Runs& runs, const StepPlan& plan, std::span<const std::size_t> formulas) {
    for (const std::size_t i : formulas) {
        std::vector<Row>& ring = rings_[i];
        const std::size_t now = runs.streams.step % ring.size();
        copy_row(runs.rows[plan.recorded[i]], ring[now]);
        // A long ring has left the cache by the time that it comes round.
        const Row& next = ring[now + 1 < ring.size() ? now + 1 : 0];
        for (std::size_t lane = 0; lane < lanes; lane += 8) __builtin_prefetch(&next[lane], 1, 2);
    }
}

void DelayHistory::copy_lane(const DelayHistory& source, std::size_t from, std::size_t to, std::size_t step) {
    for (std::size_t i = 0; i < rings_.size(); ++i) {
        std::vector<Row>& ring = rings_[i];
        const std::vector<Row>& other = source.rings_[i];
        for (std::size_t past = step - std::min({step, ring.size(), other.size()}); past < step; ++past) {
            ring[past % ring.size()][to] = other[past % other.size()][from];
        }
    }
}

void DelayHistory::rearrange(std::span<DelayHistory* const> histories, std::span<const Recording> recordings,
                             std::size_t step, const Move& move) {
    std::vector<Row*> tables;
    for (std::size_t formula = 0; formula < histories.front()->rings_.size(); ++formula) {
        // In rings of one size, a step has the same row in every group.
        std::size_t size = 0;
        for (const DelayHistory* history : histories) size = std::max(size, history->rings_[formula].size());
        for (DelayHistory* history : histories) grow_ring(history->rings_[formula], size, step);
        for (std::size_t i = 0; i < recordings.size() && recordings[i].step < step; ++i) {
            if (!std::ranges::binary_search(recordings[i].formulas, formula)) continue;
            const std::size_t end =
                i + 1 < recordings.size() ? std::min<std::size_t>(step, recordings[i + 1].step) : step;
            // In two parts, where the steps go round the ring's end.
            for (std::size_t past = std::max<std::size_t>(recordings[i].step, step - std::min(size, step));
                 past < end;) {
                const std::size_t count = std::min(end - past, size - past % size);
                tables.clear();
                for (DelayHistory* history : histories) tables.push_back(&history->rings_[formula][past % size]);
                move(tables, count);
                past += count;
            }
        }
    }
}

}  // namespace isard::engine::binomial
