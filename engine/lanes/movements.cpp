#include "engine/lanes/movements.hpp"

#include <numeric>

#include "engine/lanes/actions.hpp"
#include "engine/run_errors.hpp"

namespace isard::engine {

void LaneMover::count_shortfall(const model::Movements::Row& row, std::size_t lane, double held) {
    std::vector<RunError>& shortfalls = runs_.results->shortfalls;
    const std::size_t run = runs_.positions[lane];
    if (shortfalls.size() <= run) shortfalls.resize(run + 1, {.count = 0});
    RunError& first = shortfalls[run];
    // Rows that touch different herds may come in any order.
    const bool is_earlier = row.time < first.time || (row.time == first.time && first.place.file == movements_.file &&
                                                      row.line < first.place.line);
    if (first.count++ > 0 && !is_earlier) return;
    first = {run,
             row.time,
             {movements_.file, row.line},
             too_few_to_move(movements_, row, held),
             RunError::Kind::shortfall,
             first.count};
}

void LaneMover::move(const model::Movements::Row& row, std::size_t lane, RandomStream& random) {
    constexpr double solver_error = 1e-6;
    const Kind kind = runs_.plan->kind;
    Row* const compartments = &runs_.rows[runs_.plan->layout.compartments];
    if (row.from) {
        const std::vector<std::size_t>& from = movements_.groups[*row.from];
        moved_.resize(from.size());
        for (std::size_t i = 0; i < from.size(); ++i) moved_[i] = compartments[from[i]][lane];
        const double held = std::accumulate(moved_.begin(), moved_.end(), 0.0);
        if (held < row.count - (kind == Kind::ode ? solver_error * row.count : 0)) count_shortfall(row, lane, held);
        pick_animals(kind, moved_, row.count, random, subset_);
        for (std::size_t i = 0; i < from.size(); ++i) compartments[from[i]][lane] -= moved_[i];
    }
    if (!row.to) return;
    const std::vector<std::size_t>& to = movements_.groups[*row.to];
    for (std::size_t i = 0; i < to.size(); ++i) compartments[to[i]][lane] += row.from ? moved_[i] : row.count;
}

void apply_movements(Runs& runs, std::size_t event, LaneSet where, std::uint32_t site) {
    const CommonPlan& plan = *runs.plan;
    const model::Movements& movements = plan.model.events[event].movements.value();
    const std::vector<std::size_t>& first_rows = plan.events[event].first_rows;
    const Row& firings = runs.rows[plan.layout.event_states + event];
    LaneMover mover(runs, movements);
    std::vector<std::pair<std::size_t, RandomStream>> together;
    // Runs at the same time go through its rows together, so that each herd is fetched into the cache once.
    for (where &= runs.alive; where != 0; together.clear()) {
        const double fired = firings[static_cast<std::size_t>(std::countr_zero(where))];
        for_each_lane(where, [&](std::size_t lane) {
            if (firings[lane] != fired) return;
            together.emplace_back(lane, runs.event_stream(lane, site));
            where &= ~lane_bit(lane);
        });
        const auto time = static_cast<std::size_t>(fired) - 1;
        for (std::size_t row = first_rows[time]; row < first_rows[time + 1]; ++row) {
            for (auto& [lane, random] : together) mover.move((*movements.rows)[row], lane, random);
        }
    }
}

}  // namespace isard::engine
