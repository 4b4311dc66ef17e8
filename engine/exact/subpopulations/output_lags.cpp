#include "engine/exact/subpopulations/output_lags.hpp"

#include <algorithm>
#include <limits>

namespace isard::engine::subpopulations {
namespace {

/// Before the start, a formula has its value at time 0.
double time_of_record(const Runs& runs, const Plan& plan, const Plan::LagRecord& record, std::size_t output_time,
                      std::size_t lane) {
    if (output_time == plan.output_times.size()) return std::numeric_limits<double>::infinity();
    const double read_at = record.reader
                               ? time_of_record(runs, plan, plan.lag_records[*record.reader], output_time, lane)
                               : plan.output_times[output_time];
    return std::max(0.0, read_at - runs.rows[plan.layout.lag_spans + record.lag][lane]);
}

void load_records(Runs& runs, const Plan& plan, std::span<const std::size_t> records, std::size_t output_time,
                  std::size_t lane) {
    for (const std::size_t index : records) {
        const Plan::LagRecord& record = plan.lag_records[index];
        runs.rows[plan.layout.lags + record.lag][lane] = runs.rows[record.values + output_time][lane];
    }
}

}  // namespace

void record_lags(Runs& runs, const Plan& plan, LaneSet among) {
    Row& next = runs.rows[plan.next_record];
    for_each_lane(among, [&](std::size_t lane) { next[lane] = std::numeric_limits<double>::infinity(); });
    for (auto record = plan.lag_records.rbegin(); record != plan.lag_records.rend(); ++record) {
        const Program& formula = plan.present_values[plan.history_of[record->lag]];
        Row& taken = runs.rows[record->taken];
        for (LaneSet due = among; due != 0;) {
            for_each_lane(due, [&](std::size_t lane) {
                const auto output_time = static_cast<std::size_t>(taken[lane]);
                const double time = time_of_record(runs, plan, *record, output_time, lane);
                if (is_due(time, runs.time_in(lane))) return load_records(runs, plan, record->inner, output_time, lane);
                next[lane] = std::min(next[lane], time);
                due &= ~lane_bit(lane);
            });
            if (due != 0) runs.compute(formula);
            for_each_lane(due, [&](std::size_t lane) {
                const auto output_time = static_cast<std::size_t>(taken[lane]++);
                runs.rows[record->values + output_time][lane] = runs.rows[formula.result(0)][lane];
            });
        }
    }
}

void load_output_lags(Runs& runs, const Plan& plan, std::size_t output_time) {
    for_each_lane(runs.alive,
                  [&](std::size_t lane) { load_records(runs, plan, plan.output_records, output_time, lane); });
}

}  // namespace isard::engine::subpopulations
