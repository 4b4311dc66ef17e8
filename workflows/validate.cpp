#include "workflows/validate.hpp"

#include "abc/cautions.hpp"
#include "workflows/run/open_fit.hpp"

namespace isard::workflows {

abc::Validation validate_file(const results::FitFile& file, const abc::ValidationRequest& request) {
    if (file.fit.settings.distance != abc::Distance::likelihood) return abc::validate(file.fit, *file.table, request);
    // Only the noise is needed, which no version of the random streams changes.
    results::RunManifest manifest = file.manifest;
    manifest.streams = stream_version;
    const PreparedStudy prepared(manifest);
    return abc::validate(file.fit, *file.table, request, &prepared.simulator);
}

results::Document validation_document(const abc::Validation& validation) {
    results::Table table{
        "validation",
        "Validation",
        {"threshold", "parameter", "prediction_error", "coverage_50", "coverage_95", "rank_p", "shrinkage", "fit_p"}};
    for (const abc::Calibration& row : validation.calibrations) {
        table.rows.push_back({row.threshold, row.parameter});
        const double fit_p_value =
            row.threshold == validation.calibrations.front().threshold ? validation.fit_p_value : NAN;
        for (const double value :
             {row.prediction_error, row.coverage_50, row.coverage_95, row.rank_p_value, row.shrinkage, fit_p_value}) {
            table.rows.back().emplace_back(results::Number{value, 3});
        }
    }
    return {{std::move(table)}, validation.findings, {validation.notes, {}}};
}

results::Document validate(const ValidateRequest& request, const Context& context) {
    const abc::Adjustment adjustment = abc::parse_adjustment(request.table.adjust, request.table.transforms);
    const results::FitFile file = open_fit(request.table.fit, context);
    results::Document document =
        validation_document(validate_file(file, {request.table.thresholds, adjustment, request.trials.value_or(200),
                                                 request.seed.value_or(1), context.threads}));
    document.messages.add(abc::messages_on_run(file.fit));
    return document;
}

}  // namespace isard::workflows
