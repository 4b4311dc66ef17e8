#include "analysis/trajectories.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <optional>
#include <utility>

#include "analysis/replicates.hpp"
#include "study/parameter_keys.hpp"

namespace isard::analysis {
namespace {

using Selections = TrajectoryLayout::Selections;

Selections selections_by(const model::Strata& strata, const std::vector<std::string>& names) {
    for (const std::string& name : names) {
        const std::optional<std::size_t> stratum = strata.find_stratum(name);
        if (!stratum || std::ranges::count(names, name) > 1) {
            std::vector<std::string> known(strata.all().size());
            std::ranges::transform(strata.all(), known.begin(), &model::Stratum::name);
            throw InputError(
                fmt::format("--by {}: {}", name, stratum ? "it is given twice" : "the model has no such stratum"),
                stratum ? "give it once" : suggest(name, known));
        }
    }
    return study::level_combinations(strata, names);
}

}  // namespace

TrajectoryLayout TrajectoryLayout::of(const study::Study& study, std::vector<double> times,
                                      const std::vector<std::string>& strata,
                                      const std::optional<data::Incidence>& incidence) {
    const Timeline& timeline = study.model.timeline();
    if (incidence && incidence->is_by_calendar()) {
        const auto in_one_period = [&](double a, double b) {
            return incidence->interval(a, 0, timeline).until == incidence->interval(b, 0, timeline).until;
        };
        times.erase(std::unique(times.begin(), times.end(), in_one_period), times.end());
    }
    const bool has_levels = !strata.empty() && !study.model.observables().empty();
    return {timeline,
            std::move(times),
            strata,
            selections_by(study.model.strata(), strata),
            has_levels ? study.model.observables() : study.observables(),
            incidence};
}

std::vector<engine::OutputPoint> TrajectoryLayout::output_points() const {
    const std::size_t count = selections.size() * observables.size();
    std::vector<engine::OutputPoint> points = output_points_at(times, count);
    for (std::size_t i = 0; i < points.size() && incidence; ++i) {
        const auto [since, until] = incidence->interval(points[i].time, i < count ? 0 : times[i / count - 1], timeline);
        points[i] = {until, points[i].output, std::max(since, 0.0)};
    }
    return points;
}

std::vector<model::OutputRequest> TrajectoryLayout::outputs() const {
    std::vector<model::OutputRequest> requests;
    for (const std::vector<std::string>& selection : selections) {
        for (const std::string& name : observables) requests.push_back({name, selection, {}});
    }
    return requests;
}

}  // namespace isard::analysis
