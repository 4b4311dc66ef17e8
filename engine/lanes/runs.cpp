#include "engine/lanes/runs.hpp"

#include <fmt/format.h>

#include <cmath>
#include <optional>
#include <span>

#include "engine/lanes/instructions.hpp"
#include "engine/run_errors.hpp"

namespace isard::engine {
namespace {

/// Row by row, since a pass for each lane would fetch all the rows of a large model again and again.
void empty_lanes(std::span<Row> rows, LaneSet emptied) {
    for (Row& row : rows) {
        if (emptied == all_lanes) {
            row.fill(0);
        } else {
            for_each_lane(emptied, [&](std::size_t lane) { row[lane] = 0; });
        }
    }
}

}  // namespace

Runs::Runs(const CommonPlan& shared, Results& reported) : plan(&shared), results(&reported), rows(shared.row_count) {}

double* Runs::values_of(std::size_t lane) const {
    return results->values.data() + positions[lane] * plan->output_points.size();
}

LaneSet Runs::admit(const Batch& batch, std::size_t& next) {
    const Layout& layout = plan->layout;
    const std::size_t parameters = plan->model.parameters.size();
    streams.key = stream_key(batch.seed, Purpose::process);
    LaneSet fresh = 0;
    for (std::size_t run = next; run < batch.indices.size() && (alive | fresh) != all_lanes; ++run)
        fresh |= lane_bit(static_cast<std::size_t>(std::countr_one(alive | fresh)));
    empty_lanes(std::span(rows).first(layout.end), fresh);
    for_each_lane(fresh, [&](std::size_t lane) {
        for (std::size_t i = 0; i < parameters; ++i) {
            rows[layout.parameters + i][lane] = batch.parameters[next * parameters + i];
        }
        rows[layout.alive][lane] = 1;
        streams.simulations[lane] = batch.indices[next];
        event_draws[lane] = 0;
        positions[lane] = next++;
    });
    alive |= fresh;
    take_starting_values(fresh);
    return fresh;
}

void Runs::take_starting_values(LaneSet fresh) {
    const model::FlatModel& model = plan->model;
    compute(*plan->start);
    std::size_t root = 0;
    // Takes one starting value for each subject, as convert(subject, lane, value) gives it.
    const auto take = [&](std::size_t subjects, RowId first, const auto& convert) {
        for (std::size_t subject = 0; subject < subjects; ++subject) {
            const Row& values = rows[plan->start->result(root++)];
            for_each_lane(fresh & alive, [&](std::size_t lane) {
                rows[first + subject][lane] = convert(subject, lane, values[lane]);
            });
        }
    };
    take(model.compartments.size(), plan->layout.compartments, [&](std::size_t index, std::size_t lane, double value) {
        const double most = plan->most_in(index);
        value = without_rounding_error(value);
        if (value >= 0 && value <= most) return plan->is_real(index) ? value : std::floor(value + 0.5);
        fail(lane, model.compartments[index].place, bad_starting_value(model.compartments[index], value, most));
        return 0.0;
    });
    take(model.variables.size(), plan->layout.variables, [](std::size_t, std::size_t, double value) { return value; });
    take(model.lags.size(), plan->layout.lag_spans, [&](std::size_t lag, std::size_t lane, double span) {
        const std::optional<double> stored = plan->stored_span(span);
        if (!stored) fail(lane, model.lags[lag].place, bad_lag(span));
        return stored.value_or(0);
    });
    take(model.events.size(), plan->layout.event_values, [&](std::size_t index, std::size_t lane, double value) {
        const model::Event& event = model.events[index];
        if (!plan->is_valid_time(event, value)) fail(lane, event.place, bad_event_time(event, value));
        return value;
    });
}

void Runs::compute(const Program& program) {
    program.prepare(rows.data());
    program.run(rows.data());
}

RandomStream Runs::event_stream(std::size_t lane, std::uint32_t site) {
    return {streams.key + site, Purpose::process, streams.simulations[lane],
            plan->kind == Kind::binomial ? streams.step : event_draws[lane]++};
}

void Runs::stop(std::size_t lane) {
    const Layout& layout = plan->layout;
    alive &= ~lane_bit(lane);
    rows[layout.alive][lane] = 0;
    for (RowId row = layout.compartments; row < layout.seasons; ++row) rows[row][lane] = 0;
}

void Runs::stop_all() {
    const Layout& layout = plan->layout;
    rows[layout.alive].fill(0);
    empty_lanes(std::span(rows).subspan(layout.compartments, layout.seasons - layout.compartments), alive);
    alive = 0;
}

void Runs::fail(std::size_t lane, const Place& place, const std::string& problem) {
    if (has_lane(alive, lane)) results->failures.push_back({positions[lane], time_in(lane), place, problem});
    stop(lane);
}

void Runs::fail_if_too_many(LaneSet among) {
    const model::FlatModel& model = plan->model;
    const auto fail_beyond = [&](RowId row, double limit, const Place& place, const auto& problem) {
        for_each_lane(among & alive & lanes_outside(rows.data(), {&row, 1}, -limit, limit),
                      [&](std::size_t lane) { fail(lane, place, problem()); });
    };
    for (std::size_t index = 0; index < model.compartments.size(); ++index) {
        const model::Compartment& compartment = model.compartments[index];
        fail_beyond(plan->layout.compartment(index), plan->most_in(index), compartment.place,
                    [&] { return too_many(compartment, plan->most_in(index)); });
    }
    const auto too_many_events = [] { return fmt::format("more than {:g} events have been counted", max_tally); };
    for (const model::Flow& flow : model.flows) {
        if (!flow.tally || plan->is_real(flow.from ? *flow.from : *flow.to)) continue;
        fail_beyond(plan->layout.tally(flow.tally), max_tally, flow.place, too_many_events);
    }
    for (const model::Birth& birth : model.births) {
        if (!birth.tally || plan->is_real(birth.mother)) continue;
        fail_beyond(plan->layout.tally(birth.tally), max_tally, birth.place, too_many_events);
    }
}

void Runs::apply_stopping_rule(const Batch& batch, std::size_t lane, std::size_t reported) {
    if (!batch.should_stop || !batch.should_stop(positions[lane], {values_of(lane), reported})) return;
    results->stopped_early.push_back(positions[lane]);
    stop(lane);
}

}  // namespace isard::engine
