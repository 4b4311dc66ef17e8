#include "engine/engine.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <stdexcept>

#include "engine/binomial/binomial_engine.hpp"
#include "engine/continuous/continuous_engine.hpp"

namespace isard::engine {
namespace {

constexpr std::array<std::string_view, 3> kind_names = {"binomial", "exact", "ode"};

}  // namespace

Kind parse_kind(std::string_view name, const Place& place) {
    const auto* found = std::ranges::find(kind_names, name);
    if (found != kind_names.end()) return static_cast<Kind>(found - kind_names.begin());
    throw InputError(place, fmt::format("unknown engine '{}'", name),
                     suggest(name, {kind_names.begin(), kind_names.end()}));
}

std::string_view kind_name(Kind kind) { return kind_names.at(static_cast<std::size_t>(kind)); }

std::unique_ptr<Engine> make_engine(Kind kind, const model::FlatModel& model, std::vector<OutputPoint> output_points) {
    for (const OutputPoint& output_point : output_points) {
        if (output_point.time >= 0 && std::isfinite(output_point.time)) continue;
        throw InputError(fmt::format("nothing can be observed at time {}", output_point.time),
                         "a run starts at time 0");
    }
    if (!std::ranges::is_sorted(output_points, {}, &OutputPoint::time))
        throw std::logic_error("probes must be in order of time");
    if (kind == Kind::binomial) return make_binomial_engine(model, std::move(output_points));
    return make_continuous_engine(kind, model, std::move(output_points));
}

}  // namespace isard::engine
