#include "workflows/simulation_setup.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "inference/posterior.hpp"
#include "results/report/diagnostics.hpp"
#include "study/study_warnings.hpp"
#include "support/words.hpp"
#include "workflows/run/open_fit.hpp"
#include "workflows/run/prepared_study.hpp"
#include "workflows/steps.hpp"

namespace isard::workflows {
namespace {

constexpr std::size_t draws_for_step = 128;

std::string parameter_set_by(const study::Study& study, const std::string& set) {
    return study.model.find_parameter({set.substr(0, set.find('=')), {}});
}

void take_posterior(LoadedSetup& loaded, const results::FitFile& file, const SetupRequest& request,
                    const Context& context) {
    analysis::SimulationSetup& setup = loaded.setup;
    inference::Sample sample =
        inference::posterior_sample(file.fit, *file.table, request.threshold, {}, context.threads);
    setup.particles = std::move(sample.particles);
    const std::vector<std::vector<double>> columns = std::exchange(setup.particles.values, {});
    for (std::size_t p = 0; p < columns.size(); ++p) {
        const std::string name = setup.study.model.find_parameter({file.fit.parameters[p], Place::named(file.path)});
        if (std::ranges::any_of(request.overrides.sets,
                                [&](const std::string& set) { return parameter_set_by(setup.study, set) == name; }))
            continue;
        setup.drawn.push_back(name);
        setup.particles.values.push_back(columns[p]);
    }
    loaded.messages = results::messages_for(sample.diagnostics);
    if (!setup.drawn.empty())
        loaded.messages.notes.push_back(
            fmt::format("Each run draws {} from the posterior in {}.", listed(setup.drawn), file.path));
    if (file.manifest.study.empty()) return;
    const study::Study fitted = stored_study(file.manifest, {});
    loaded.is_synthetic = analysis::has_synthetic_data(fitted);
    const Timeline& theirs = fitted.model.timeline();
    if (theirs.unit == setup.study.model.timeline().unit && theirs.start == setup.study.model.timeline().start) return;
    loaded.messages.warnings.push_back(fmt::format(
        "The model in {} has another unit of time or another start, so its parameters may mean something else here.",
        file.path));
}

}  // namespace

LoadedSetup load_setup(const SetupRequest& request, const Context& context) {
    const bool is_fit = is_fit_path(request.path);
    if (is_fit && !request.posterior.empty())
        throw InputError("two fits are given", "with --posterior, name a model or a study to run");
    std::optional<results::FitFile> file;
    if (is_fit || !request.posterior.empty()) file = open_fit(is_fit ? request.path : request.posterior, context);
    if (request.threshold && !file) throw InputError("a threshold needs a fit", "add --posterior FIT.h5");
    InputFiles files;
    LoadedSetup loaded{{is_fit ? stored_study(file->manifest, request.overrides)
                               : study::Study::read(request.path, files, request.overrides)}};
    loaded.setup.seed = request.seed.value_or(loaded.setup.study.fit.seed);
    if (file) take_posterior(loaded, *file, request, context);
    loaded.messages.add(study::study_warnings(loaded.setup.study));
    return loaded;
}

void prepare_runs(LoadedSetup& loaded, const std::vector<model::OutputRequest>& outputs,
                  const std::vector<double>& times, const Context& context,
                  const std::vector<study::Scenario>& scenarios) {
    analysis::SimulationSetup& setup = loaded.setup;
    loaded.messages.add(study::series_warnings(setup.study, times.back()));
    if (!has_step_error(setup.study)) return;
    std::vector<analysis::StepTest> tests;
    for (const study::Scenario& scenario : scenarios) {
        analysis::SimulationSetup changed = setup;
        changed.fix(scenario.settings);
        tests.push_back(analysis::StepTest::of_outputs(changed.study, changed.drawn,
                                                       changed.parameters_for(draws_for_step), outputs, times));
    }
    loaded.messages.add(settle_step(setup.study, tests, context));
}

Messages prepare_runs_at_priors(study::Study& study, const std::vector<std::string>& outputs,
                                const std::vector<double>& times, const Context& context) {
    const std::vector<double> parameters = study.prior.draws(1, 0, draws_for_step);
    Messages messages = study::series_warnings(study, times.back());
    messages.add(settle_step(
        study,
        {analysis::StepTest::of_outputs(study, study.prior.names(), parameters, model::outputs_named(outputs), times)},
        context));
    return messages;
}

study::Study load_study(const std::string& path, const study::Overrides& overrides) {
    if (is_fit_path(path)) {
        throw InputError("this command takes a model or a study, not a fit",
                         "give the fitted values with --set NAME=VALUE");
    }
    InputFiles files;
    return study::Study::read(path, files, overrides);
}

}  // namespace isard::workflows
