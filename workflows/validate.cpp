#include "workflows/validate.hpp"

#include "abc/adjustment.hpp"
#include "inference/posterior_diagnostics.hpp"
#include "results/report/diagnostics.hpp"
#include "results/tables/validation.hpp"
#include "workflows/run/open_fit.hpp"
#include "workflows/run/prepared_study.hpp"

namespace isard::workflows {

abc::Validation validate_file(const results::FitFile& file, const abc::ValidationRequest& request) {
    if (file.fit.offers().distance) return abc::validate(file.fit, *file.table, request);
    // Only the noise is needed, which no version of the random streams changes.
    const PreparedStudy prepared(under_any_streams(file.manifest));
    return abc::validate(file.fit, *file.table, request, &prepared.simulator);
}

results::Document validate(const ValidateRequest& request, const Context& context) {
    const inference::Adjustment adjustment = abc::parse_adjustment(request.table.adjust, request.table.transforms);
    const results::FitFile file = open_fit(request.table.fit, context);
    results::Document document = results::validation_document(
        file.fit, validate_file(file, {request.table.thresholds, adjustment, request.trials.value_or(200),
                                       request.seed.value_or(1), context.threads}));
    document.messages.add(results::messages_for(inference::run_diagnostics(file.fit)));
    return document;
}

}  // namespace isard::workflows
