#include "analysis/trajectories.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <optional>
#include <utility>

namespace isard::analysis {
namespace {

using Selections = TrajectoryLayout::Selections;

Selections selections_by(const model::Strata& strata, const std::vector<std::string>& names) {
    Selections selections(1);
    for (const std::string& name : names) {
        const std::optional<std::size_t> stratum = strata.find_stratum(name);
        if (!stratum || std::ranges::count(names, name) > 1) {
            std::vector<std::string> known(strata.all().size());
            std::ranges::transform(strata.all(), known.begin(), &model::Stratum::name);
            throw InputError(
                fmt::format("--by {}: {}", name, stratum ? "it is given twice" : "the model has no such stratum"),
                stratum ? "give it once" : suggest(name, known));
        }
        Selections longer;
        for (const std::vector<std::string>& selection : selections) {
            for (const std::string& level : strata.all()[*stratum].levels)
                longer.emplace_back(selection).push_back(level);
        }
        selections = std::move(longer);
    }
    return selections;
}

}  // namespace

TrajectoryLayout TrajectoryLayout::of(const study::Study& study, std::vector<double> times,
                                      const std::vector<std::string>& strata) {
    return {study.model.timeline(), std::move(times), strata, selections_by(study.model.strata(), strata),
            study.observables()};
}

std::vector<model::OutputRequest> TrajectoryLayout::outputs() const {
    std::vector<model::OutputRequest> requests;
    for (const std::vector<std::string>& selection : selections) {
        for (const std::string& name : observables) requests.push_back({name, selection, {}});
    }
    return requests;
}

}  // namespace isard::analysis
