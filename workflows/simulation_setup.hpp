#pragma once

#include <optional>

#include "analysis/simulation_setup.hpp"
#include "workflows/context.hpp"

namespace isard::workflows {

/// A model, a study or a fit to run, and where its parameters come from.
struct SetupRequest {
    std::string path;
    study::Overrides overrides;
    std::string posterior;  ///< a fit, if `path` is not one itself
    std::optional<double> threshold;
    std::optional<std::uint64_t> seed;  ///< by default the study's
};

struct LoadedSetup {
    analysis::SimulationSetup setup;
    Messages messages;          ///< on the study and the posterior
    bool is_synthetic = false;  ///< the posterior rests on synthetic data
};

LoadedSetup load_setup(const SetupRequest& request, const Context& context);

/// A model or a study at its own values. A fit is an InputError.
study::Study load_study(const std::string& path, const study::Overrides& overrides);

}  // namespace isard::workflows
