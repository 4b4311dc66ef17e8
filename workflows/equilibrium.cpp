#include "workflows/equilibrium.hpp"

#include <optional>

#include "analysis/equilibrium.hpp"
#include "results/tables/equilibrium.hpp"
#include "study/study_warnings.hpp"
#include "workflows/simulation_setup.hpp"

namespace isard::workflows {

results::Document equilibrium(const EquilibriumRequest& request, const Context& /*context*/) {
    const study::Study study = load_study(request.path, request.overrides);
    const model::FlatModel flat = study.flatten({}, model::outputs_named(study.observables()));
    std::optional<double> rates_at;
    if (!request.at.empty()) rates_at = study.time_from(request.at);
    const analysis::Equilibrium found = analysis::find_equilibrium(flat, request.disease_free, rates_at);
    results::Document document = results::equilibrium_document(found, flat, request.disease_free, rates_at);
    document.prepend(study::continuous_time_warnings(study));
    return document;
}

}  // namespace isard::workflows
