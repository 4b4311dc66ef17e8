#include "study/dirichlets.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "expr/formula.hpp"
#include "support/words.hpp"

namespace isard::study {
namespace {

/// The last setting that gives a share its value holds.
void require_whole(const std::vector<std::string>& shares, const std::vector<model::Setting>& given,
                   const model::Model& model) {
    constexpr double rounding = 0.002;
    std::vector<Place> places;
    double sum = 0;
    for (const std::string& share : shares) {
        const auto own = std::find_if(given.rbegin(), given.rend(),
                                      [&](const model::Setting& setting) { return model.sets(setting.name, share); });
        if (own == given.rend()) continue;
        places.push_back(own->name.place);
        sum += own->value.empty()
                   ? NAN
                   : expr::constant_value(expr::parse_formula(own->value, places.back()), model.timeline());
    }
    if (places.empty() || (places.size() == shares.size() && !(std::abs(sum - 1) > rounding))) return;
    throw InputError(places.front(),
                     fmt::format("{} are the shares of a dirichlet, and {}", listed(shares),
                                 places.size() < shares.size() ? "this changes only some of them"
                                                               : fmt::format("these add up to {:g}", sum)),
                     "give each of them a value, so that they add up to 1");
}

}  // namespace

void require_whole_dirichlets(const Study& study, const std::vector<model::Setting>& given) {
    if (study.dirichlets.empty()) return;
    std::map<std::string, std::vector<model::Setting>> by_unit;
    for (const model::Setting& setting : given) {
        for (const KeyedParam& param : expand_key(setting.name, study.model, study.unit_column)) {
            if (study.model.has_name(param.stem()))
                by_unit[param.unit.value_or("")].push_back({{param.name, param.place}, setting.value});
        }
    }
    const std::vector<model::Setting> in_all = by_unit[""];
    for (auto& [unit, settings] : by_unit) {
        settings.insert(settings.begin(), in_all.begin(), in_all.end());
        for (const std::vector<std::string>& shares : study.dirichlets) require_whole(shares, settings, study.model);
    }
}

}  // namespace isard::study
