#include "workflows/predict.hpp"

#include <algorithm>

#include "analysis/prediction.hpp"
#include "inference/posterior.hpp"
#include "results/report/diagnostics.hpp"
#include "results/report/figures/prediction_plots.hpp"
#include "results/tables/prediction.hpp"
#include "study/study_warnings.hpp"
#include "workflows/run/open_fit.hpp"
#include "workflows/run/prepared_study.hpp"

namespace isard::workflows {

results::Document predict(const PredictRequest& request, const Context& context) {
    constexpr std::uint64_t default_runs = 1000;
    const results::FitFile file = open_fit(request.fit, context);
    const inference::Fit& fit = file.fit;
    // Times and figures need the model, so for an imported fit they are refused here.
    std::optional<PreparedStudy> prepared;
    if (!file.manifest.study.empty() || !request.times.is_empty() || !request.observe.empty() ||
        request.figures.is_wanted())
        prepared.emplace(file.manifest);
    const double last_observed = std::ranges::max(fit.observations, {}, &inference::Observation::time).time;
    std::vector<double> times;
    if (!request.times.is_empty()) times = resolve_times(prepared->study, request.times, last_observed, 0);
    const std::vector<std::string> also =
        request.observe.empty() && fit.offers().exact ? prepared.value().study.all_quantities() : request.observe;
    if (times.empty() && !also.empty()) times = prepared->simulator.observation_times();
    request.figures.check({"fresh-runs", "replays", "forecast"});
    const std::uint64_t seed = request.seed.value_or(fit.settings.seed);

    const inference::Sample sample =
        inference::posterior_sample(fit, *file.table, request.threshold, {}, context.threads);
    const inference::Particles draws =
        analysis::draws_for_prediction(sample.particles, seed, request.runs.value_or(default_runs));
    const analysis::StoredFit stored{fit, *file.table, file.path};
    const analysis::Prediction prediction =
        analysis::predict_observations(stored, prepared ? &prepared->simulator : nullptr, draws, seed, context.threads);
    std::optional<analysis::Forecast> forecast;
    if (!times.empty())
        forecast =
            analysis::forecast(stored, prepared->study, prepared->simulator, draws, {also, times, seed}, context);

    results::Document document = results::prediction_document(fit, prediction, forecast);
    document.prepend(results::messages_for(sample.diagnostics));
    if (!times.empty()) document.messages.add(study::series_warnings(prepared->study, times.back()));
    if (!request.figures.is_wanted()) return document;
    std::vector<results::Figure> figures = results::prediction_figures(prepared->study, fit, prediction);
    if (forecast)
        std::ranges::move(results::forecast_figures(prepared->study, fit, *forecast), std::back_inserter(figures));
    request.figures.save(figures, document.messages);
    return document;
}

}  // namespace isard::workflows
