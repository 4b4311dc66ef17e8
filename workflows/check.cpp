#include "workflows/check.hpp"

#include "analysis/replicates.hpp"
#include "inference/sampler.hpp"
#include "results/tables/check.hpp"
#include "results/tables/run_warnings.hpp"
#include "study/methods.hpp"
#include "study/study_warnings.hpp"

namespace isard::workflows {

results::Document check(const std::string& path, const study::Overrides& overrides) {
    InputFiles files;
    const study::Study study = study::Study::read(path, files, overrides);
    Messages messages = study.messages;
    messages.add(study::study_warnings(study));
    if (!study.data.empty()) {
        const study::SurveySimulator simulator(study);
        if (study.prior.size() > 0) {
            inference::check_problem(study::make_problem(study.prior, simulator, study.fit));
            messages.add(study::fit_warnings(study, simulator, study.fit));
        }
    }
    const model::FlatModel flat = study.flatten({}, {{study.observables().front(), {}, {}}});
    if (study.prior.size() == 0) {
        // The first instant of a run shows bad starting values.
        const analysis::Replicates first_instant{flat, study.engine, {{0, 0}}};
        messages.add(results::run_warnings(first_instant.collect({}).diagnostics));
    }
    results::Document document = results::study_document(study);
    document.prepend(messages);
    return document;
}

}  // namespace isard::workflows
