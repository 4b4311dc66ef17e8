#include "workflows/run/fit_checks.hpp"

#include <algorithm>

#include "abc/diagnostics/validation.hpp"
#include "inference/posterior.hpp"
#include "results/tables/study_checks.hpp"
#include "support/interrupt.hpp"
#include "workflows/steps.hpp"

namespace isard::workflows {

namespace {

Messages check_posterior_step(const inference::Fit& fit, const inference::SimulationTable& table,
                              const study::SurveySimulator& simulator, const analysis::Execution& execution) {
    constexpr std::size_t draws = 128;
    // Each run here costs about nine of the fit's own.
    constexpr std::uint64_t fit_runs_for_each = 100;
    if (!has_step_error(simulator.study()) || !inference::has_posterior(fit, table)) return {};
    const inference::Particles posterior = inference::posterior_sample(fit, table, {}, {}, execution.threads).particles;
    analysis::StepTest test = analysis::StepTest::of_survey(
        simulator, inference::equally_weighted(posterior, fit.settings.seed, draws).by_rows(), execution);
    test.most_runs = std::min<std::uint64_t>(test.most_runs,
                                             (fit.sampling ? fit.sampling->runs : fit.simulations) / fit_runs_for_each);
    return check_step(test, execution);
}

}  // namespace

results::FitWriter::Check final_checks(const Context& context, const study::SurveySimulator* simulator) {
    return [&context, simulator](inference::Fit& fit, const inference::SimulationTable& table) {
        const analysis::Execution execution{context.threads, [&](std::uint64_t done, std::uint64_t total) {
                                                if (stop_requested()) throw StoppedOnRequest();
                                                context.progress(done, total);
                                            }};
        if (!fit.is_complete) return;
        try {
            std::ranges::move(abc::check_coverage(fit, table, execution.threads, execution.progress),
                              std::back_inserter(fit.diagnostics));
            fit.diagnostics.emplace_back(simulator != nullptr
                                             ? check_posterior_step(fit, table, *simulator, execution)
                                             : results::prior_warnings(analysis::check_stored_runs(fit, table)));
        } catch (const StoppedOnRequest&) {
            fit.is_complete = false;
        }
    };
}

}  // namespace isard::workflows
