#include "workflows/r0.hpp"

#include <optional>

#include "analysis/autonomous.hpp"
#include "analysis/r0.hpp"
#include "results/tables/r0.hpp"
#include "workflows/simulation_setup.hpp"

namespace isard::workflows {

results::Document r0(const R0Request& request, const Context& /*context*/) {
    const study::Study study = load_study(request.path, request.overrides);
    const model::FlatModel flat = study.flatten({}, {});
    const bool depends_on_time = analysis::rates_depend_on_time(flat);
    const double time = request.at.empty() ? 0 : study.time_from(request.at);

    results::Document document;
    if (depends_on_time && request.at.empty()) {
        document = results::r0_over_time_document(analysis::r0_over_first_year(flat), flat.timeline);
    } else {
        const std::string name = results::r0_name(flat.timeline, depends_on_time ? std::optional(time) : std::nullopt);
        document = results::r0_document(analysis::decompose_r0(study, flat, time), name);
    }
    document.messages = results::r0_warnings(analysis::r0_caveats(flat));
    return document;
}

}  // namespace isard::workflows
