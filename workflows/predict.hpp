#pragma once

#include <optional>

#include "results/store/fit_file.hpp"
#include "workflows/figure_folder.hpp"
#include "workflows/simulation_setup.hpp"

namespace isard::workflows {

struct PredictRequest {
    std::string fit;
    std::optional<double> threshold;
    TimesRequest times;  ///< beside the observations; a range starts at the last of them
    std::optional<std::uint64_t> runs;
    std::optional<std::uint64_t> seed;
    FigureFolder figures;
};

/// Posterior predictive bands at the observations and at other times, and each observation's share of the distance.
results::Document predict(const PredictRequest& request, const Context& context);

/// Bands at each observation, with the survey's noise. Prevalence is a share.
struct Prediction {
    /// The accepted runs themselves. They were chosen for lying near the data, so they flatter the fit.
    std::vector<results::Band> replayed;
    /// New runs at the posterior's parameters. Empty if the fit has no model.
    std::vector<results::Band> fresh;
    std::vector<double> distance_shares;
    Messages messages;
};

struct PreparedStudy;
/// `draws` have equal weights. With a study, replays are checked against the stored statistics.
Prediction predict_observations(const results::FitFile& file, const PreparedStudy* prepared,
                                const inference::Particles& draws, std::uint64_t seed, const Context& context);

/// The observations over the bands, one panel for each series.
std::vector<results::TrajectoryPanel> observation_panels(const std::vector<inference::Observation>& observations,
                                                         const std::vector<results::Band>& bands);
results::Table prediction_table(const inference::Fit& fit, const Prediction& prediction);

}  // namespace isard::workflows
