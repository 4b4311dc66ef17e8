#include "workflows/validate.hpp"

#include <fmt/format.h>

#include "abc/adjustment.hpp"
#include "analysis/calibration.hpp"
#include "inference/posterior_diagnostics.hpp"
#include "results/report/diagnostics.hpp"
#include "results/tables/validation.hpp"
#include "support/words.hpp"
#include "workflows/run/open_fit.hpp"
#include "workflows/run/prepared_study.hpp"

namespace isard::workflows {

namespace {

abc::Validation refit_surveys(const results::FitFile& file, const abc::ValidationRequest& request,
                              const Context& context) {
    // The surveys and their fits are new, so any version of the random streams will do.
    const PreparedStudy prepared(under_any_streams(file.manifest));
    prepared.require_data_of(file);
    const analysis::StoredFit stored{file.fit, *file.table, file.path};
    const double seconds = analysis::seconds_to_calibrate(stored, prepared.simulator(), request);
    context.announce({.notes = {fmt::format("Fitting {} will take about {}. --trials sets their number.",
                                            count_of(request.trials, "simulated survey"), duration_text(seconds))}});
    return analysis::calibrate_by_refitting(stored, prepared.simulator(), request, context);
}

}  // namespace

abc::Validation validate_file(const results::FitFile& file, const abc::ValidationRequest& request) {
    if (file.fit.offers().distance) return abc::validate(file.fit, *file.table, request);
    // Only the noise is needed, which no version of the random streams changes.
    const PreparedStudy prepared(under_any_streams(file.manifest));
    prepared.require_data_of(file);
    return abc::validate(file.fit, *file.table, request, &prepared.simulator());
}

results::Document validate(const ValidateRequest& request, const Context& context) {
    const inference::Adjustment adjustment = abc::parse_adjustment(request.table.adjust, request.table.transforms);
    const results::FitFile file = open_fit(request.table.fit, context);
    const abc::ValidationRequest asked{request.table.thresholds, adjustment,      request.trials.value_or(200),
                                       request.seed.value_or(1), context.threads, context.progress};
    results::Document document = results::validation_document(
        file.fit, file.fit.offers().exact ? refit_surveys(file, asked, context) : validate_file(file, asked));
    document.messages.add(results::messages_for(inference::run_diagnostics(file.fit)));
    return document;
}

}  // namespace isard::workflows
