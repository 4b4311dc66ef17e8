#include "analysis/negative_replays.hpp"

#include "inference/posterior.hpp"

namespace isard::analysis {

RunDiagnostics find_negative_replays(const inference::Fit& fit, const inference::SimulationTable& table,
                                     const study::Study& study, const study::SurveySimulator& simulator) {
    constexpr std::size_t replays = 128;
    if (study.engine != engine::Kind::ode) return {};
    const inference::Particles draws =
        inference::equally_weighted(inference::posterior_sample(fit, table).particles, fit.settings.seed, replays);
    const std::vector<engine::RunError> warnings =
        simulator.warnings({fit.settings.seed, draws.indices, draws.by_rows()});
    if (warnings.empty()) return {.runs = replays};
    return {.runs = replays,
            .negative = {warnings.size(), warnings.front().run,
                         study::describe(warnings.front(), study.model.timeline()), warnings.front().kind}};
}

}  // namespace isard::analysis
