#include "workflows/check.hpp"

#include <cmath>
#include <set>

#include "analysis/replicates.hpp"
#include "inference/sampler.hpp"
#include "results/store/names.hpp"
#include "results/tables/check.hpp"
#include "results/tables/run_warnings.hpp"
#include "results/tables/study_checks.hpp"
#include "study/methods.hpp"
#include "study/outside/outside_simulator.hpp"
#include "study/study_warnings.hpp"
#include "workflows/steps.hpp"

namespace isard::workflows {

namespace {

/// Without data there are no times to check, so it takes some from the first few steps to the first few hundred,
/// and the end of each series.
Messages check_without_data(study::Study& study, const Context& context) {
    const model::FlatModel flat = study.flatten({}, {});
    std::vector<double> times;
    for (int steps = 16; steps <= 512; steps *= 2) times.push_back(steps * flat.step);
    std::set<std::vector<double>> all_times{times};
    for (const model::Series& series : flat.series) {
        const double last = std::floor(series.times.back() / flat.step) * flat.step;
        if (last > 0 && last < times.back()) all_times.emplace(1, last);
    }
    std::vector<analysis::StepTest> tests;
    tests.reserve(all_times.size());
    for (const std::vector<double>& some : all_times)
        tests.push_back(analysis::StepTest::of_outputs(study, {}, {}, model::outputs_named(study.observables()), some));
    return settle_step(study, tests, context);
}

Messages check_with_data(study::Study& study, const Context& context) {
    if (study.prior.size() > 0) results::check_name_lengths(study);
    Messages messages = choose_step_for_data(study, context);
    const study::SurveySimulator simulator(study);
    if (study.prior.size() > 0) {
        inference::check_problem(study::make_problem(study.prior, simulator, study.fit));
        messages.add(study::fit_warnings(study, simulator, study.fit));
        const analysis::PriorCheck from_priors = analysis::check_priors(simulator, context);
        messages.add(results::prior_failures(from_priors));
        messages.add(results::prior_warnings(from_priors));
    } else {
        messages.add(study::series_warnings(study, simulator.last_time()));
    }
    if (has_step_error(study) && !study.is_step_automatic) {
        messages.add(check_step(
            analysis::StepTest::of_survey(simulator, analysis::parameters_near_data(simulator, context), context),
            context));
    }
    return messages;
}

/// It never starts the simulator.
results::Document check_statistics(const study::Study& study) {
    results::check_name_lengths(study);
    const study::OutsideSimulator simulator(study, {});
    inference::check_problem(study::make_problem(study.prior, simulator, study.fit));
    results::Document document = results::statistics_document(study, simulator.parameter_names());
    document.messages = study.messages;
    document.messages.add(study::outside_fit_warnings(study, study.fit));
    return document;
}

}  // namespace

results::Document check(const std::string& path, const study::Overrides& overrides, const Context& context) {
    InputFiles files;
    study::Study study = study::Study::read(path, files, overrides);
    if (!study.has_model()) return check_statistics(study);
    Messages messages = study.messages;
    messages.add(study::study_warnings(study));
    if (!study.data.empty()) messages.add(check_with_data(study, context));
    study::Study first = study.of_unit(study.units.front());
    if (study.data.empty()) messages.add(check_without_data(first, context));
    study.step = first.step;
    const model::FlatModel flat = first.flatten({}, {{study.observables().front(), {}, {}}});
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
