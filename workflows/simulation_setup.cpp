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

namespace isard::workflows {
namespace {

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

study::Study load_study(const std::string& path, const study::Overrides& overrides) {
    if (is_fit_path(path)) {
        throw InputError("this command takes a model or a study, not a fit",
                         "give the fitted values with --set NAME=VALUE");
    }
    InputFiles files;
    return study::Study::read(path, files, overrides);
}

}  // namespace isard::workflows
