#include "engine/exact/subpopulations/jumps.hpp"

#include <algorithm>
#include <tuple>
#include <utility>

#include "engine/run_errors.hpp"

namespace isard::engine::subpopulations {

Jumps::Jumps(const Plan& plan, Runs& runs)
    : plan_(plan),
      runs_(runs),
      inspection_([this](const Advance& advance, LaneSet suspects) { return inspect(advance, suspects); }) {}

void Jumps::start_clocks(const Row& times, LaneSet where) {
    for (std::size_t i = 0; i < plan_.subpopulations.size() && where != 0; ++i)
        start_clock(runs_, plan_, i, times, where);
}

void Jumps::advance_to_change(std::size_t subpopulation, double time) {
    change_time_.fill(time);
    make_jumps(runs_, plan_, {subpopulation, change_time_, runs_.alive, runs_.alive}, inspection_);
}

void Jumps::advance_all(const Row& times, LaneSet among, LaneSet changing, bool checks_present) {
    const std::size_t count = plan_.subpopulations.size();
    for (std::size_t i = 0; i < count && (among & runs_.alive) != 0; ++i) {
        if (i + 1 < count) prefetch(runs_, plan_, i + 1);
        make_jumps(runs_, plan_, {i, times, among & runs_.alive, changing, checks_present}, inspection_);
        fail_by_earliest_faults();
    }
}

LaneSet Jumps::inspect(const Advance& advance, LaneSet suspects) {
    LaneSet failed = 0;
    for_each_lane(suspects, [&](std::size_t lane) {
        std::optional<RunError> error = fault_in(advance, lane);
        if (!error) return;
        failed |= lane_bit(lane);
        note_fault(lane, std::move(*error), plan_.subpopulations[advance.subpopulation].since);
    });
    return failed;
}

void Jumps::note_fault(std::size_t lane, RunError error, RowId row) {
    Fault& known = faults_[lane];
    if (has_lane(faulty_, lane) && std::tie(known.error.time, known.row) <= std::tie(error.time, row)) return;
    known = {std::move(error), row};
    faulty_ |= lane_bit(lane);
}

std::optional<RunError> Jumps::fault_in(const Advance& advance, std::size_t lane) const {
    const model::FlatModel& model = plan_.model;
    const auto value_of = [&](RowId row) { return runs_.rows[row][lane]; };
    const std::size_t run = runs_.positions[lane];
    const double time = value_of(plan_.subpopulations[advance.subpopulation].since);
    for (const Check& check : plan_.checks[advance.subpopulation]) {
        const double value = value_of(check.value);
        const bool is_share = check.kind == Check::Kind::birth_share;
        const bool is_valid =
            is_share ? value >= -share_tolerance && value <= 1 + share_tolerance : value >= 0 && value <= max_rate;
        if (is_valid || value_of(check.animals) == 0 || value_of(check.rate) == 0) continue;
        const auto [place, problem] = check.failure(model, value);
        return RunError{run, time, place, problem};
    }
    if (value_of(plan_.jumps_made) <= max_steps) return std::nullopt;
    // The jumps were not counted in order of time, so it is known only that they all came before this one.
    return RunError{run, std::max(advance.until[lane], runs_.time_in(lane)), model.compartments.front().place,
                    too_many_jumps()};
}

void Jumps::fail_by_earliest_faults() {
    if (faulty_ == 0) return;
    Row until{};
    for (std::size_t i = 0; i < plan_.subpopulations.size(); ++i) {
        for_each_lane(faulty_, [&](std::size_t lane) { until[lane] = faults_[lane].error.time; });
        make_jumps(runs_, plan_, {i, until, faulty_, 0, true}, inspection_);
    }
    for_each_lane(std::exchange(faulty_, 0), [&](std::size_t lane) {
        const RunError& error = faults_[lane].error;
        // Other herds may have gone on past the fault, so only a first shortfall before it is sure to have happened.
        if (error.run < runs_.results->shortfalls.size()) {
            RunError& first = runs_.results->shortfalls[error.run];
            first.count = first.count > 0 && first.time <= error.time ? 1 : 0;
        }
        runs_.results->failures.push_back(error);
        runs_.stop(lane);
    });
}

}  // namespace isard::engine::subpopulations
