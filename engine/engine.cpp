#include "engine/engine.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <stdexcept>

#include "engine/binomial/binomial_engine.hpp"
#include "engine/continuous/continuous_engine.hpp"
#include "engine/exact/subpopulations/partition.hpp"
#include "engine/exact/subpopulations/subpopulation_engine.hpp"
#include "engine/increases.hpp"
#include "engine/runner.hpp"

namespace isard::engine {
namespace {

struct EngineEntry {
    Kind kind;
    std::string_view name;
    std::unique_ptr<Engine> (*make)(const model::FlatModel& model, std::vector<OutputPoint> output_points);
};

constexpr std::array engine_table = {
    EngineEntry{Kind::binomial, "binomial", make_binomial_engine},
    EngineEntry{Kind::exact, "exact", make_exact_engine},
    EngineEntry{Kind::ode, "ode", make_ode_engine},
};

const EngineEntry& entry_of(Kind kind) {
    const auto* found = std::ranges::find(engine_table, kind, &EngineEntry::kind);
    if (found == engine_table.end()) throw std::logic_error("this kind of engine is not in the table");
    return *found;
}

}  // namespace

Kind parse_kind(std::string_view name, const Place& place) {
    std::vector<std::string> names;
    for (const EngineEntry& entry : engine_table) {
        if (entry.name == name) return entry.kind;
        names.emplace_back(entry.name);
    }
    throw InputError(place, fmt::format("unknown engine '{}'", name), suggest(name, names));
}

std::string_view kind_name(Kind kind) { return entry_of(kind).name; }

std::span<const OutputPoint> Engine::output_points() const { return increases_ ? increases_->asked() : plain_points(); }

Results Engine::run(const Batch& batch) const {
    if (!increases_) return run_plain(batch);
    const std::size_t size = output_points().size();
    std::vector<double> values(batch.indices.size() * size);
    std::vector<std::size_t> known(batch.indices.size());
    const auto convert = [&](std::size_t run, std::span<const double> plain) {
        for (const std::size_t reached = increases_->reached(plain.size()); known[run] < reached; ++known[run])
            values[run * size + known[run]] = increases_->value(known[run], [&](std::size_t i) { return plain[i]; });
        return std::span<const double>(values).subspan(run * size, known[run]);
    };
    Batch plain_batch{batch.seed, batch.indices, batch.parameters};
    if (batch.should_stop) {
        plain_batch.should_stop = [&](std::size_t run, std::span<const double> plain) {
            return batch.should_stop(run, convert(run, plain));
        };
    }
    Results results = run_plain(plain_batch);
    const std::size_t plain_size = plain_points().size();
    for (std::size_t run = 0; run < known.size(); ++run)
        convert(run, std::span(results.values).subspan(run * plain_size, plain_size));
    results.values = std::move(values);
    return results;
}

Results Engine::run_plain(const Batch& batch) const {
    Results results;
    if (const std::unique_ptr<Runner> runner = start(batch, results))
        runner->advance_to(std::numeric_limits<double>::infinity());
    sort_by_run(results);
    std::erase_if(results.shortfalls, [](const RunError& shortfall) { return shortfall.count == 0; });
    return results;
}

std::unique_ptr<Runner> Engine::start(const Batch& batch, Results& results) const {
    results.values.assign(batch.indices.size() * plain_points().size(), std::numeric_limits<double>::quiet_NaN());
    return plain_points().empty() ? nullptr : make_runner(batch, results);
}

std::unique_ptr<Engine> make_engine(Kind kind, const model::FlatModel& model, std::vector<OutputPoint> output_points) {
    for (const OutputPoint& output_point : output_points) {
        if (output_point.time >= 0 && std::isfinite(output_point.time)) continue;
        throw InputError(fmt::format("nothing can be observed at time {}", output_point.time),
                         "a run starts at time 0");
    }
    if (!std::ranges::is_sorted(output_points, {}, &OutputPoint::time))
        throw std::logic_error("output points must be in order of time");
    std::shared_ptr<const Increases> increases;
    if (std::ranges::any_of(output_points, [](const OutputPoint& point) { return point.since.has_value(); })) {
        increases = std::make_shared<const Increases>(output_points);
        output_points = increases->plain();
    }
    const bool by_subpopulation =
        kind == Kind::exact && model.streams != 1 && subpopulations::runs_by_subpopulation(model);
    const auto make = by_subpopulation ? make_subpopulation_engine : entry_of(kind).make;
    std::unique_ptr<Engine> engine = make(model, std::move(output_points));
    engine->increases_ = increases;
    engine->oldest_streams_ = by_subpopulation ? 2 : 1;
    return engine;
}

}  // namespace isard::engine
